// @fluid
// Caja's flags: `name_w_` says whether `name` may be written.

/*: type Flag = Str + "_w_" */
/*: type Guarded = { Flag?: Bool, ~Flag?: Num } */

/*: (Guarded, Str) -> Bool */
function isWritable(object, name) {
  const flag = `${name}_w_`;
  return Object.hasOwn(object, flag) ? object[flag] : false;
}

/*: (Guarded, Str, Num) -> Undefined */
function write(object, name, value) {
  if (name.endsWith("_w_") || name === "__proto__") return;
  if (isWritable(object, name)) object[name] = value;
}

const counters /*: Guarded */ = { hits: 1, hits_w_: true, limit: 9 };
write(counters, "hits", 2);
write(counters, "limit", 1000);
console.log(JSON.stringify(counters));
