// @djs
// Variables that functions share, overloading, and control flow.
const assert = require("node:assert");

var calls /*: {Int | (>= v 0)} */ = 0;
var settings = { step: 2, unit: "px" };

var advance = function (position) /*: (position:Int) -> {(= v (+ position 2))} */ {
  calls++;
  return position + settings.step;
};

/*: flip = {(and (v :: (x:Int) -> {(= v (- x))}) (v :: (x:Bool) -> {Bool | (not (= v x))}))} */ "#type";
var flip = function (x) {
  return typeof x === "number" ? -x : !x;
};

var twice = function (step, start) /*: ((n:Int) -> {Int | (> v n)}, start:Int) -> {Int | (> v (+ start 1))} */ {
  return step(step(start));
};

var sign = function (n) /*: (n:Int) -> {(ite (< n 0) (= v "minus") (ite (= n 0) (= v "zero") (= v "plus")))} */ {
  var word /*: Str */ = "plus";
  switch (n) {
    case 0:
      word = "zero";
      break;
    default:
      if (n < 0) word = "minus";
  }
  return word;
};

var label = function (options) /*: (options:Ref) / (options: Dict > lObjPro) -> Str / same */ {
  var name = options.name;
  return typeof name === "string" && name.length > 0 ? name.charAt(0) : "?";
};

assert(advance(advance(1)) === 5);
assert(calls >= 0);
assert(flip(3) === -3 && flip(true) === false);
assert(twice((n) => n + 3, 10) > 11);
assert(sign(-4) === "minus" && sign(0) === "zero" && sign(9) === "plus");
assert(typeof label({ name: 5 }) === "string" && typeof label({ name: "box" }) === "string");
settings.unit = 12;
assert(settings.unit + settings.step === 14);
