// Holds `isopath reach` against recorded runs of the apps.
//
//   node benches/reach.js [APP…] [--show]
//
// It asks about every function that ran, and about each function that a dependency exports. It fails if one that ran gets
// `no`, or if of the exported ones that did not run, more than 15% get `yes` or less than half get `no`. `--show` counts
// the causes of `unknown`. ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import { findApps, installApp, traceApp } from "./lib/apps.js";
import { markdownTable, parseCommandLine, runMain } from "./lib/cli.js";
import { run } from "./lib/process.js";
import { isopathBinary } from "./lib/tools.js";

const [MAX_YES, MIN_NO] = [0.15, 0.5];

/** What a package's module exports, and the members of that. */
const EXPORTED = `
.decl exported(f: js.Function) .output exported
exported(f) :- js.imported_as(m, _), js.exports(m, o), (f = o; js.member(o, _, f)), js.function(f, _, module), !js.own(module).`;

/** @typedef {{ file: string, line: number, column: number, endLine: number, endColumn: number }} Location */
/** @typedef {{ yes: number, no: number, unknown: number }} Tally */

/** @param {Location} at */
const start = (at) => `${at.file}:${at.line}:${at.column}`;

/**
 * @param {import("./lib/apps.js").App} app
 * @param {string} isopath
 */
function measure(app, isopath) {
  installApp(app);
  const ran = new Set(Object.values(JSON.parse(fs.readFileSync(traceApp(app), "utf8")).calls).flat());
  const [input, stdout] = [`${app.folder}.reach.txt`, `${app.folder}.reach.json`];
  const ask = (/** @type {string[]} */ ...command) => {
    run([isopath, ...command, "--format", "json", "--no-cache"], { cwd: app.folder, stdout });
    return JSON.parse(fs.readFileSync(stdout, "utf8"));
  };
  /** @type {Location[]} */
  const functions = ask("callgraph", app.entry, "--packages", "source").functions.filter((/** @type {{ isModule: boolean }} */ it) => !it.isModule);
  const didRun = new Set(functions.filter((it) => ran.has(`${it.file}:${it.endLine}:${it.endColumn}`)).map(start));
  fs.writeFileSync(input, EXPORTED);
  const exported = ask("query", input, app.entry, "--packages", "source").exported.map((/** @type {{ f: Location }} */ it) => start(it.f));
  fs.writeFileSync(input, [...new Set([...didRun, ...exported])].join("\n"));
  /** @type {{ target: string, verdict: keyof Tally, cause?: string }[]} */
  const answers = ask("reach", "--list", input, "--in", app.entry).targets;
  return { name: app.name, ran: answers.filter((it) => didRun.has(it.target)), idle: answers.filter((it) => !didRun.has(it.target)) };
}

/** @param {{ verdict: keyof Tally }[]} answers */
const tally = (answers) => /** @type {const} */ (["yes", "unknown", "no"]).map((verdict) => answers.filter((it) => it.verdict === verdict).length);

runMain(() => {
  const { values, positionals } = parseCommandLine("usage: node benches/reach.js [APP…] [--show]", { show: { type: "boolean" } });
  const isopath = isopathBinary();
  const results = findApps(positionals).map((app) => measure(app, isopath));
  const all = { name: "all", ran: results.flatMap((it) => it.ran), idle: results.flatMap((it) => it.idle) };
  const rows = [...results, all].map(({ name, ran, idle }) => [name, ...[...tally(ran), ...tally(idle)].map(String)]);
  console.log(markdownTable(["App", "Ran: yes", "unknown", "no", "Exported, did not run: yes", "unknown", "no"], rows));
  const wrong = all.ran.filter((it) => it.verdict === "no");
  for (const { target } of wrong.slice(0, 30)) console.log(`${target} ran, and gets no`);
  for (const { name, idle } of values.show ? results : []) {
    const causes = idle.filter((it) => it.verdict === "unknown").map((it) => (it.cause ?? "").replace(/^(`[^`]*`|the \S+ \S+ \S+) | \(.*\)$/g, ""));
    for (const cause of new Set(causes)) console.log(`${name}: ${causes.filter((it) => it === cause).length} ${cause}`);
  }
  const [yes, , no] = tally(all.idle).map((count) => count / all.idle.length);
  console.log(`Of the exported functions that did not run, ${(100 * yes).toFixed(1)}% get yes and ${(100 * no).toFixed(1)}% get no.`);
  return wrong.length === 0 && yes <= MAX_YES && no >= MIN_NO ? 0 : 1;
});
