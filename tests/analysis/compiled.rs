//! What CommonJS, compilers and polyfills leave in code adds no values to it.

use isopath::Position;

use crate::project::{Project, codes};

/// The type of the last line of `main`, and whether its alias set is complete. The other files are `a.js` and `b.js`.
fn answer(main: &str, others: &[&str]) -> (String, bool) {
    let (setup, last) = main.rsplit_once('\n').unwrap_or(("", main));
    let main = format!("const\nanswer = (() => {{ {setup}\nreturn {last} }})();");
    let others = ["a.js", "b.js"].into_iter().zip(others.iter().copied());
    let project = Project::new(&Vec::from_iter(others.chain([("main.js", main.as_str())])));
    let (mut workspace, at) = (project.open("main.js"), Position::new(project.path("main.js"), 2, 1));
    assert_eq!(codes(&mut workspace), [""; 0], "{main}");
    (workspace.type_of(&at).unwrap(), workspace.aliases(&at).unwrap().complete)
}

fn exported(a: &str) -> String {
    answer("require('./a')", &[a, "require('./a');"]).0
}

const DOOR: &str = r#"{ "door"!: Num }"#;

#[test]
fn require_gives_the_last_exports() {
    assert_eq!(exported("module.exports = 1; module.exports = 'last';"), r#""last""#);
    assert_eq!(exported("if (Date.now()) module.exports = 1; else module.exports = null;"), "Num | Null");
    assert_eq!(exported("exports = module.exports = 1; module.id;"), "Num");
}

#[test]
fn require_gives_the_first_exports_too_if_they_may_stay_or_be_seen() {
    for a in [
        "if (Date.now()) module.exports = 1;",
        "if (Date.now()) return; module.exports = 1;",
        "try { Date.parse(); module.exports = 1; } catch {}",
        "while (Date.now()) module.exports = 1;",
        "require('./b'); module.exports = 1;",
    ] {
        assert_eq!(exported(a), "Num | {}", "{a}");
    }
}

#[test]
fn require_gives_exports_that_are_set_out_of_line() {
    for a in [
        "module.exports = 1; (function () { module.exports = null; })();",
        "module.exports = 1; ((it) => { it.exports = null; })(module);",
    ] {
        assert!(exported(a).contains("Null"), "{a}");
    }
}

#[test]
fn the_first_exports_stand_in_for_unknown_ones() {
    let a = "exports = module.exports = globalThis.native(); exports.open = () => ({ door: 1 });";
    assert!(answer("require('./a').open()", &[a]).0.contains("door"));
}

#[test]
fn a_placeholder_adds_no_undefined_to_an_export_that_is_set() {
    let a = "exports.door = exports.Side = exports.late = void 0; exports.door = { door: 1 };
        var Side; (function (Side) { Side.left = 1; })(Side || (exports.Side = Side = {}));
        if (Date.now()) exports.late = 1;";
    assert_eq!(answer("require('./a').door", &[a]).0, DOOR);
    assert_eq!(answer("require('./a').Side", &[a]).0, r#"{ "left"?: Num }"#);
    assert_eq!(answer("require('./a').late", &[a]).0, "Num | Undefined");
}

#[test]
fn only_a_module_without_the_mark_is_wrapped_as_a_default() {
    let main = "const wrap = (it) => (it && it.__esModule ? it : { default: it });\nwrap(require('./a')).default";
    for mark in ["exports.__esModule = true;", "Object.defineProperty(exports, '__esModule', { value: true });"] {
        assert_eq!(answer(main, &[&format!("{mark} exports.default = {{ door: 1 }};")]).0, DOOR, "{mark}");
    }
    assert!(answer(main, &["exports.door = 1;"]).0.contains("door"));
    assert!(answer(main, &["module.exports = null;"]).0.contains("Null"));
}

#[test]
fn a_polyfill_is_not_chosen() {
    for main in [
        "Object.assign ? { door: 1 } : 0",
        "typeof Symbol === 'function' ? { door: 1 } : 0",
        "typeof Array.prototype.some == 'undefined' ? 0 : { door: 1 }",
    ] {
        assert_eq!(answer(main, &[]).0, DOOR, "{main}");
    }
    assert_eq!(answer("const Object = {};\nObject.assign ? null : 0", &[]).0, "Num | Null");
    assert_eq!(answer("Object.novelty ? null : 0", &[]).0, "Num | Null");
    let a = "globalThis.native(exports); var __make = (this && this.__make) || (() => 1); module.exports = __make();";
    assert_eq!(exported(a), "Num");
}

#[test]
fn the_calls_of_a_helper_stay_apart() {
    const HELPERS: &str = "
        function _defineProperty(object, key, value) { object[globalThis.native(key)] = value; return object; }
        function __assign() { return Object.assign.apply(null, arguments); }
        function __rest() { return globalThis.native(arguments); }
        function __read() { return globalThis.native(arguments); }
        function __spreadArray() { return globalThis.native(arguments); }
        function __privateGet() { return globalThis.native(arguments); }
        function __privateSet() { return globalThis.native(arguments); }
        const door = { door: 1 }, gate = { gate: 1 }, box = {};";
    for main in [
        "_defineProperty(box, 'a', door); _defineProperty(box, 'b', gate);\nbox.a",
        "__assign({}, { a: gate });\n__assign({}, { a: door }).a",
        "__rest({ a: door, b: gate }, ['b']).a",
        "__read([door, gate], 2)[0]",
        "__spreadArray([], __read(new Set([door])), true)[0]",
    ] {
        assert_eq!(answer(&format!("{HELPERS}\n{main}"), &[]), (DOOR.to_owned(), true), "{main}");
    }
    let private = "const a = new WeakMap(), b = new WeakMap(); __privateSet(box, a, door); __privateSet(box, b, gate);";
    let main = format!("{HELPERS}{private}\n__privateGet(box, a)");
    assert_eq!(answer(&main, &[]), (format!("{DOOR} | Undefined"), true));
}

#[test]
fn a_variable_with_a_helpers_name_may_be_the_built_in() {
    let main = "var _defineProperty = Object.defineProperty;\n_defineProperty({}, 'a', { value: { door: 1 } }).a";
    assert_eq!(answer(main, &[]).0, DOOR);
}

#[test]
fn a_method_that_is_defined_under_an_unknown_key_is_no_getter() {
    let main = "function Door() {}
        for (const it of [{ key: 'open', value: () => ({ door: 1 }) }]) Object.defineProperty(Door.prototype, String(it.key), it);
        new Door().open()";
    assert_eq!(answer(main, &[]), (DOOR.to_owned(), true));
}

#[test]
fn the_arguments_of_the_process_are_strings() {
    assert_eq!(answer("process.argv.slice(2)", &[]), ("Array<Str>".to_owned(), true));
}
