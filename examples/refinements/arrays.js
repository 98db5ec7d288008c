// @djs
// Packed arrays, and loops with invariants.
const assert = require("node:assert");

var sum = function (numbers) /*: (numbers:Ref) / (numbers: {Arr(Int) | (packed v)} > lArrPro) -> Int / same */ {
  var total /*: Int */ = 0;
  for (var i /*: {Int | (>= v 0)} */ = 0; i < numbers.length; i++) {
    assert(typeof numbers[i] === "number");
    total += numbers[i];
  }
  return total;
};

var upTo = function (count) /*: [; L] (count:{Int | (>= v 0)}) / ()
                                -> Ref(L) / (L: {Arr(Int) | (and (packed v) (= (len v) count))} > lArrPro) */ {
  var all = /*: L Arr(Int) */ [];
  var next = 0;
  /*: (&next: n:{Int | (<= v count)}, L: {Arr(Int) | (and (packed v) (= (len v) n))} > lArrPro)
      -> (&next: Int, L: {Arr(Int) | (and (packed v) (= (len v) count))} > lArrPro) */
  while (next < count) {
    all.push(next);
    next++;
  }
  return all;
};

var digits = upTo(10);
assert(digits.length === 10);
assert(typeof digits[9] === "number");
assert(digits[10] === undefined);
digits[10] = 55;
assert(digits.pop() === 55);
digits.length = 3;
assert(digits[3] === undefined);
assert(typeof sum(digits) === "number");

var pair = ["size", 2];
pair[1] = pair[1] + 1;
assert(pair[0] === "size" && pair[1] === 3);
