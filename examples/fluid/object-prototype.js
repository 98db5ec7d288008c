// @fluid
// A library adds a method to `Object.prototype`. Every literal inherits it, and a table must tell it from its own keys.

/*: (this: Object) -> Num */
Object.prototype.countKeys = function () {
  return Object.keys(this).length;
};

/*: type Prices = { Str?: Num } */

/*: (Prices, Str) -> Num */
function price(prices, item) {
  return item !== "__proto__" && Object.hasOwn(prices, item) ? prices[item] : 0;
}

const fruit = { pear: 3, plum: 2 };
console.log(fruit.countKeys().toFixed(), price(fruit, "pear").toFixed(), price(fruit, "countKeys").toFixed());
