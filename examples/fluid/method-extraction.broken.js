// @fluid
// method-extraction.js, with one change: the list has `length` where `slice` needs `len`.

/*: type Index = /0|[1-9][0-9]{0,9}/ */
/*: type ArrayLike<A> = { Index?: A, "len"!: Num } */

const ArrParent = {
  /*: forall A. (this: ArrayLike<A>, begin: Num, end: Num) -> A[] */
  slice(begin, end) {
    const items /*: A[] */ = [];
    for (let at = begin; at < end && at < this.len; at++) {
      const key = String(at);
      if (/^(0|[1-9][0-9]{0,9})$/.test(key) && Object.hasOwn(this, key)) items.push(this[key]);
    }
    return items;
  },
};

const nodeList = { 0: "a", 1: "b", 2: "c", length: 3 };
console.log(ArrParent.slice.call(nodeList, 0, 2).join("").toUpperCase());
