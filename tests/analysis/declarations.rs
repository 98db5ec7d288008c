//! What `.d.ts` files say of the packages that are not read from source.

use isopath::{Options, Packages, Position, Relation, Severity, Workspace};

use crate::project::{Project, codes};

const HOUSE: &str = r#"
import { Lock } from "./lock.js";
export * from "./tools";
export { Bell as Chime } from "./bell";
export declare class Door {
    constructor(width: number);
    static make(): Door;
    readonly lock: Lock;
    open(): this;
    open(slowly: boolean): this;
    on(event: string, listener: (door: Door, times: number) => void): void;
}
export declare class Gate extends Door { open(): this; latch(): void }
export declare namespace rooms { function first(): Promise<Room>; const all: Room[]; interface Room { enter(): void } }
import Room = rooms.Room;
type Tagged<X> = X & { tag(): void };
export declare const tagged: Tagged<Partial<Door>>;
export declare function watch(options: { onOpen?(door: Door): void }, ...more: ((gate: Gate) => void)[]): [Lock, Door];
export declare function same<Door>(value: Door): Door;
export default function build(): import("./lock").Lock | null;
"#;

fn house(main: &str) -> (Project, Workspace) {
    let project = Project::new(&[
        ("main.mjs", main),
        (
            "node_modules/house/package.json",
            r#"{ "exports": { "types": "./types/main.d.ts", "default": "./index.js" } }"#,
        ),
        ("node_modules/house/index.js", ""),
        ("node_modules/house/types/main.d.ts", HOUSE),
        ("node_modules/house/types/lock.d.ts", "export interface Lock { turn: () => string }"),
        ("node_modules/house/types/tools/index.d.ts", "export const saw: { (wood: string): void; sharpen(): void };"),
        ("node_modules/house/types/bell.d.ts", "declare class Bell { ring(): void }\nexport { Bell };"),
    ]);
    let workspace = types_only(&project);
    (project, workspace)
}

fn types_only(project: &Project) -> Workspace {
    Workspace::open([project.root()], Options::default().packages(Packages::Types)).unwrap()
}

/// Each line ends with `//` and the declared functions that its calls reach, the innermost call first.
fn assert_callees(workspace: &mut Workspace, text: &str) {
    let graph = workspace.call_graph().unwrap();
    for (number, line) in (1..).zip(text.lines()) {
        let mut calls = Vec::from_iter(graph.calls.iter().filter(|call| call.location.line == number));
        calls.sort_by_key(|call| call.location.end_column);
        let callees = calls.iter().flat_map(|call| &call.callees).filter(|callee| callee.declared);
        let names = Vec::from_iter(callees.filter_map(|callee| graph.functions[callee.function].name.as_deref()));
        assert_eq!(names.join(" "), line.split_once("// ").map_or("", |(_, expected)| expected), "{line}");
    }
}

#[test]
fn calls_reach_what_is_declared() {
    let main = "import build, * as house from 'house';
        import { Door, Gate, Chime, rooms, saw, tagged, watch, same } from 'house';
        new Door(1).open().lock.turn(); // Door Door.open Lock.turn
        Gate.make().on('a', (door) => door.open()); // Door.make Door.open Door.on
        new Gate().open().latch(); // Gate Gate.open Gate.latch
        new Chime().ring(); // Bell Bell.ring
        saw('oak'), house.saw.sharpen(); // saw saw.sharpen
        (await rooms.first()).enter(); // first Room.enter
        rooms.first().then((room) => room.enter()); // first Room.enter
        for (const room of rooms.all) room.enter(); // Room.enter
        rooms.all.forEach((room) => room.enter()); // Room.enter
        tagged.tag(), tagged.open(); // Tagged.tag Door.open
        watch({ onOpen: (door) => door.open() }, (gate) => gate.latch())[0].turn(); // Door.open Gate.latch watch Lock.turn
        same(1).open(); // same
        build()?.turn(); // build Lock.turn
        const held = { door: new Door() }; held.door.open(); // Door Door.open
        class Hatch extends Door { constructor() { super(); } shut() { this.open(); } } // Door Door.open
        new Hatch().shut();";
    assert_callees(&mut house(main).1, main);
}

#[test]
fn declarations_are_found_in_all_the_usual_forms() {
    let main = "const assigned = require('assigned'), { split } = require('split'), scoped = require('@a/b/deep');
        assigned().go(), assigned.helper(); // assigned Result.go helper
        split().join(); // split Part.join
        scoped.deep(); // deep
        require('broken').fine(); // fine
        require('circular').a.b();";
    let project = Project::new(&[
        ("main.js", main),
        ("node_modules/assigned/package.json", r#"{ "exports": "./index.js" }"#),
        (
            "node_modules/@types/assigned/index.d.ts",
            "declare function assigned(): assigned.Result;
            declare namespace assigned { interface Result { go(): void } function helper(): void }
            export = assigned;",
        ),
        (
            "node_modules/split/index.d.ts",
            "/// <reference path=\"part.d.ts\" />\ndeclare module 'split' { function split(): Part }",
        ),
        ("node_modules/split/part.d.ts", "declare module 'split' { interface Part { join(): void } }"),
        ("node_modules/@a/b/deep.js", ""),
        ("node_modules/@types/a__b/deep.d.ts", "export function deep(): void;"),
        (
            "node_modules/broken/index.d.ts",
            "export function fine(): void;\nexport * from './missing';\nexport * from './bad';",
        ),
        ("node_modules/broken/bad.d.ts", "export class {{{"),
        ("node_modules/circular/index.d.ts", "type A = B['a']; type B = A; export const a: A; export * from '.';"),
    ]);
    for name in ["assigned", "split", "broken", "circular"] {
        project.write(&format!("node_modules/{name}/index.js"), "");
    }
    let mut workspace = types_only(&project);
    assert_callees(&mut workspace, main);
    assert_eq!(codes(&mut workspace), [""; 0]);
}

#[test]
fn a_type_says_that_it_is_declared() {
    let (project, mut workspace) =
        house("import { Door, rooms } from 'house';\nnew Door().on('a', (door, times) => rooms.all);");
    let types =
        [21, 27, 43].map(|column| workspace.type_of(&Position::new(project.path("main.mjs"), 2, column)).unwrap());
    assert_eq!(types, ["Door (declared)", "Num (declared)", "Room[] (declared)"]);
}

#[test]
fn no_error_and_no_sure_alias_rests_on_a_declaration() {
    let main = "import build, { Door, Gate, missing } from 'house';
const door = Door.make(), gate = new Gate(), again = Door.make();
door.opne(); door.lock(); build().turn().shout(); missing();";
    let (project, mut workspace) = house(main);
    let findings = workspace.check().unwrap().findings;
    assert_eq!(Vec::from_iter(findings.iter().map(|it| (it.location.column, it.severity))), [(6, Severity::Warning)]);
    let at = |column| Position::new(project.path("main.mjs"), 2, column);
    assert_eq!(workspace.compare_all(&[(at(7), at(27)), (at(7), at(46))]).unwrap(), [Relation::May; 2]);

    let program = isopath_rules::script(Default::default(), Default::default(), true).unwrap();
    let needs_declarations = |name| {
        let needed = program.needed_for(&[program.relation(name).unwrap()]);
        needed.into_iter().any(|relation| program.name(relation).starts_with("declar"))
    };
    assert_eq!(
        ["always_fails", "holds", "must", "apart", "call_edge"].map(needs_declarations),
        [false, false, false, false, true]
    );
}

#[test]
fn an_edit_of_a_declaration_is_followed() {
    let main = "import { saw } from 'house'; saw(); // cut";
    let (project, mut workspace) = house(main);
    workspace.call_graph().unwrap();
    let text = "declare function cut(): void; export { cut as saw };";
    workspace.update([(project.path("node_modules/house/types/tools/index.d.ts"), Some(text))]).unwrap();
    assert_callees(&mut workspace, main);
    let why = workspace.why(&Position::new(project.path("main.mjs"), 1, 30), None).unwrap();
    assert!(why[0].claim.ends_with("going by its declaration"), "{why:?}");
}
