// Measures how the checks of the DOT family scale, and what an edit costs beside a cold check.
//
//   node benches/calculi.js
//
// Each program is a chain of modules, each of which uses the one before. Figures are medians.
// ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import path from "node:path";
import { BenchError, markdownTable, runMain } from "./lib/cli.js";
import { OUTPUT } from "./lib/paths.js";
import { findGnuTime, measure, median } from "./lib/process.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";

const [SMALL, LARGE, EDITS] = [500, 5000, 41];

/**
 * For each calculus: what comes first, and five bindings, of which the first has the `body` that is edited.
 * πDOT has no methods, so there it is a field's.
 * @type {Record<string, { start: string, module: (n: number, body: string) => string }>}
 */
const PROGRAMS = {
  pidot: {
    start: "type Rep = { val v: Int } in\ntype Dom = { type E <: Rep } in\nlet r0: Int = 0 in\n",
    module: (n, body) => `let m${n}: { type E = Rep; val zero: Int } = new { type E = Rep; val zero = ${body} } in
let e${n}: m${n}.E = new { val v = r${n - 1} } in
let p${n}: { val dom: Dom } = new { val dom = m${n} } in
let f${n}: p${n}.dom.E = e${n} in
let r${n}: Int = f${n}.v in\n`,
  },
  pdot: {
    start: "type Box = { b => type T; def put(x: Int): b.T; def get(t: b.T): Int } in\nlet r0 = 0 in\n",
    module: (n, body) => `let m${n} = new { b => type T = Int; def put(x: Int): b.T = ${body}; def get(t: b.T): Int = t } in
let a${n}: Box = m${n} in
let h${n} = new { val box = a${n} } in
let t${n} = h${n}.box.put(r${n - 1}) in
let r${n} = a${n}.get(t${n}) in\n`,
  },
  dotc: {
    start: "type Box = { b => type T; def put(x: Int): b.T; def get(t: b.T): Int } in\nlet r0 = 0 in\n",
    module: (n, body) => `let m${n} = new { b => type T = Int; def put(x: Int): b.T = ${body}; def get(t: b.T): Int = t } in
let a${n}: Box = m${n} in
let h${n} = new { def use(box: Box): Int = box.get(box.put(r${n - 1})) } in
let t${n} = a${n}.put(h${n}.use(a${n})) in
let r${n} = a${n}.get(t${n}) in\n`,
  },
};

/**
 * @param {string} calculus
 * @param {number} bindings
 * @param {(n: number) => string} body
 */
function program(calculus, bindings, body = () => "1") {
  const { start, module } = PROGRAMS[calculus];
  return `${start}${Array.from({ length: bindings / 5 }, (_, n) => module(n + 1, body(n))).join("")}r${bindings / 5}\n`;
}

runMain(async () => {
  findGnuTime();
  const [isopath, cwd, rows] = [isopathBinary(), path.join(OUTPUT, "calculi"), /** @type {string[][]} */ ([])];
  fs.mkdirSync(cwd, { recursive: true });
  for (const calculus of Object.keys(PROGRAMS)) {
    const file = `program.${calculus}`;
    const [small, large] = [SMALL, LARGE].map((bindings) => {
      fs.writeFileSync(path.join(cwd, file), program(calculus, bindings));
      return measure([isopath, "check", file, "--no-cache"], { cwd }, 5).seconds * 1000;
    });
    const [server, times] = [new Server([isopath, "serve", file], cwd), /** @type {number[]} */ ([])];
    await server.ask("check");
    for (let edit = 0; edit < EDITS; edit++) {
      // Every other edit is a mistake. Each undoes the one before, and changes the number of variables.
      const [target, wrong] = [(edit * 97) % (LARGE / 5), edit % 2];
      const text = program(calculus, LARGE, (n) => (n !== target ? "1" : wrong ? '(let y: Int = "one" in y)' : '(let y: Int = 1 in let z: Int = y in z)'));
      const start = performance.now();
      await server.ask("update", { files: { [file]: text } });
      const { findings } = /** @type {{ findings: unknown[] }} */ (await server.ask("check"));
      times.push(performance.now() - start);
      if (findings.length !== wrong) throw new BenchError(`${calculus}: an edit gave ${findings.length} findings, not ${wrong}`);
    }
    await server.close();
    const edit = median(times);
    rows.push([calculus, small.toFixed(0), large.toFixed(0), (large / small).toFixed(1), edit.toFixed(1), `1/${(large / edit).toFixed(0)}`]);
  }
  console.log(markdownTable(["Calculus", `${SMALL} bindings, ms`, `${LARGE} bindings, ms`, "Ratio", "Edit, ms", "Share of cold"], rows));
  return 0;
});
