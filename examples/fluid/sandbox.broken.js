// @fluid
// sandbox.js, with one change: `get` trusts a table, and no table has `__proto__` as its own key.

/*: type Banned = "__proto__" | "constructor" | "prototype" | "caller" | "__" + Str */
/*: type Guest = { ~Banned?: Num | Str, "__proto__"!: Null } */

const banned = { constructor: true, prototype: true, caller: true };

/*: (Guest, Str) -> Num | Str | Undefined */
function get(object, name) {
  if (Object.hasOwn(banned, name)) throw new Error(`${name} is banned`);
  return object[name];
}

/*: (Guest, Str, Num | Str) -> Undefined */
function set(object, name, value) {
  if (/^(__|(constructor|prototype|caller)$)/.test(name)) throw new Error(`${name} is banned`);
  object[name] = value;
}

const guest /*: Guest */ = Object.create(null);
set(guest, "score", 7);
console.log(get(guest, "score"), get(guest, "toString"));
