// @fluid
// Guards in the style of ADsafe: a widget may use any key but the banned ones and those with `_` at an end.

/*: type Banned = "arguments" | "callee" | "caller" | "constructor" | "eval" | "prototype" | "watch" | "_" + Str | Str + "_" */
/*: type Widget = { ~Banned?: Num | Str, "___nodes___"!: Str[] } */

const banned = { arguments: true, callee: true, caller: true, constructor: true, eval: true, prototype: true, watch: true };

function rejectName(name /*: Str */) {
  return Object.hasOwn(banned, name) || name.charAt(0) === "_" || name.slice(-1) === "_";
}

/*: (Widget, Str) -> Num | Str | Undefined */
function get(widget, name) {
  if (rejectName(name)) throw new Error(`${name} is not for widgets`);
  return Object.hasOwn(widget, name) ? widget[name] : undefined;
}

/*: (Widget, Str, Num | Str) -> Undefined */
function set(widget, name, value) {
  if (rejectName(name)) throw new Error(`${name} is not for widgets`);
  widget[name] = value;
}

const clock /*: Widget */ = { ___nodes___: ["div"] };
set(clock, "hour", 7);
console.log(get(clock, "hour"), clock.___nodes___.join());
