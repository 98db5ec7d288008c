// node:timers.

const { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate } = $builtin("Global");

export = { __proto__: $unknown, setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate };
