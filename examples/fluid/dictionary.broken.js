// @fluid
// dictionary.js, with one change: the lookup forgets the prefix.

//: type Dictionary<A> = { /w_.*/?: A }

/*: forall A. (Dictionary<A>, Str, A) -> Undefined */
function safeAssign(dictionary, word, value) {
  dictionary["w_" + word] = value;
}

/*: forall A. (Dictionary<A>, Str, A) -> A */
function safeLookup(dictionary, word, fallback) {
  const key = word;
  return key in dictionary ? dictionary[key] : fallback;
}

const words /*: Dictionary<Str> */ = { w_habitat: "a natural home" };
safeAssign(words, "park", "a large piece of ground");
console.log(safeLookup(words, "park", "unknown"), safeLookup(words, "toString", "unknown"));
