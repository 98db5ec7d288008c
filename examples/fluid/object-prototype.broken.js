// @fluid
// object-prototype.js, with one change: `in` also finds the method that was added.

/*: (this: Object) -> Num */
Object.prototype.countKeys = function () {
  return Object.keys(this).length;
};

/*: type Prices = { Str?: Num } */

/*: (Prices, Str) -> Num */
function price(prices, item) {
  return item !== "__proto__" && item in prices ? prices[item] : 0;
}

const fruit = { pear: 3, plum: 2 };
console.log(fruit.countKeys().toFixed(), price(fruit, "pear").toFixed(), price(fruit, "countKeys").toFixed());
