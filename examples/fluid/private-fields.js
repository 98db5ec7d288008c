// @fluid
// Example 4 of the paper: a name between underscores is private.

/*: forall A. ({ ~/_.*_/?: A }, Str, A) -> A */
function safeGetField(object, name, fallback) {
  if (/^_.*_$/s.test(name)) return fallback;
  return object.hasOwnProperty(name) ? object[name] : fallback;
}

const account = { _secret_: "hunter2", balance: 23 };
console.log(safeGetField(account, "balance", 0) + safeGetField(account, "_secret_", 0));
