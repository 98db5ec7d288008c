const YAML = require("yaml");

const document = YAML.parseDocument("# doors\nfront: &f { keys: [1, 2.5, null] }\nback: *f\nnote: |\n  two\n  lines\n");
document.setIn(["side", "open"], true);
console.log(document.toJS(), String(document), YAML.stringify({ when: new Date(0), list: ["a: b", 3] }));
