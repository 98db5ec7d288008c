const R = require("ramda");

const rows = [{ id: 1, group: "a" }, { id: 2, group: "b" }, { id: 3, group: "a" }];
const summary = R.pipe(R.filter(R.propSatisfies(R.lt(0), "id")), R.groupBy(R.prop("group")), R.map(R.pluck("id")));
console.log(summary(rows), R.over(R.lensPath([0, "id"]), R.inc, rows), R.uniq([[1], [1]]), R.mergeDeepRight({ a: { b: 1 } }, { a: { c: 2 } }));
