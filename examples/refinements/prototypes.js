// @djs
// Lookups along a prototype chain that changes.
const assert = require("node:assert");

/*: describe :: (this:Ref) / (this: {Dict | (Str (objsel [v] "kind" cur this.pro))} > this.pro) -> Str / same */ "#type";

function Shape(sides) /*: (this:Ref, sides:Int) / (this: d:Empty > this.pro)
                          -> Ref(this) / (this: {(= v (upd d "sides" sides))} > this.pro) */ {
  this.sides = sides;
  return this;
}
Shape.prototype.kind = "shape";
Shape.prototype.describe = function () {
  return "a " + this.kind;
};

function Square() /*: (this:Ref) / (this: Empty > this.pro) -> Ref(this) / same */ {
  return this;
}
Square.prototype = new Shape(4);

var square = new Square();
assert(square.sides === 4);
assert(typeof square.describe() === "string");
assert("kind" in square);
assert(!square.hasOwnProperty("sides"));

square.sides = "four";
assert(square.sides === "four");
delete square.sides;
assert(square.sides === 4);

Shape.prototype.colour = 7;
assert(square.colour + 1 === 8);
assert(square.weight === undefined);
