// @fluid
// private-fields.js, with one change: the guard wants two underscores in front.

/*: forall A. ({ ~/_.*_/?: A }, Str, A) -> A */
function safeGetField(object, name, fallback) {
  if (/^__.*_$/s.test(name)) return fallback;
  return object.hasOwnProperty(name) ? object[name] : fallback;
}

const account = { _secret_: "hunter2", balance: 23 };
console.log(safeGetField(account, "balance", 0) + safeGetField(account, "_secret_", 0));
