// Measures isopath's call graphs of real npm packages against recorded runs, side by side with Jelly's.
//
//   node benches/callgraph.js [APP…] [--no-peer] [--runs N]
//
// APP is the name of a folder in benches/apps, more-apps or held-out; the default is all of them.
// isopath's figures are medians of N runs (default 5). Jelly runs once, and not at all with --no-peer.
// It fails if an app's recall or a precision is under the `floors` in its package.json.
// ISOPATH names a binary to measure in place of a fresh release build.
// Apps, traces and both tools' graphs are left in target/bench, where score.js can list the misses.
import fs from "node:fs";
import path from "node:path";
import { GROUPS, findApps, installApp, traceApp } from "./lib/apps.js";
import { BenchError, markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { findGnuTime, measure, run } from "./lib/process.js";
import { readGraph, readUnguessed, score } from "./lib/score.js";
import { callgraphCommand, isopathBinary, jellyCommand } from "./lib/tools.js";

/**
 * @import { App } from "./lib/apps.js"
 * @import { Cost } from "./lib/process.js"
 * @import { Score } from "./lib/score.js"
 *
 * @typedef {{ app: App, isopath: Score & Cost, unguessed: number, check: Cost, jelly?: Score & Cost }} Result
 *
 * @typedef {object} Column
 * @property {string} title
 * @property {number} digits
 * @property {(result: Result) => number | undefined} value a column without values is left out
 * @property {(values: number[]) => number} [average]
 */

const USAGE = "usage: node benches/callgraph.js [APP…] [--no-peer] [--runs N]";

/** @param {number[]} values */
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
/** @param {number[]} values */
const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));

/** @type {Column[]} */
const COLUMNS = [
  { title: "Edges", digits: 0, value: ({ isopath }) => isopath.edges },
  { title: "Recall", digits: 3, value: ({ isopath }) => isopath.recall, average: mean },
  { title: "Without guesses", digits: 3, value: ({ unguessed }) => unguessed, average: mean },
  { title: "Jelly recall", digits: 3, value: ({ jelly }) => jelly?.recall, average: mean },
  { title: "Precision", digits: 3, value: ({ isopath }) => isopath.precision, average: mean },
  { title: "Jelly precision", digits: 3, value: ({ jelly }) => jelly?.precision, average: mean },
  { title: "Pooled", digits: 3, value: ({ isopath }) => isopath.pooled, average: mean },
  { title: "Jelly pooled", digits: 3, value: ({ jelly }) => jelly?.pooled, average: mean },
  { title: "Seconds", digits: 3, value: ({ isopath }) => isopath.seconds },
  { title: "Jelly seconds", digits: 1, value: ({ jelly }) => jelly?.seconds },
  { title: "Speed ratio", digits: 1, value: ({ isopath, jelly }) => jelly && jelly.seconds / isopath.seconds, average: geometricMean },
  { title: "MB", digits: 0, value: ({ isopath }) => isopath.megabytes },
  { title: "Jelly MB", digits: 0, value: ({ jelly }) => jelly?.megabytes },
  { title: "check seconds", digits: 3, value: ({ check }) => check.seconds },
  { title: "check MB", digits: 0, value: ({ check }) => check.megabytes },
];

/**
 * @param {App} app
 * @param {{ isopath: string, jelly: string[] | undefined, runs: number }} setup
 * @returns {Result}
 */
function benchmark(app, { isopath, jelly, runs }) {
  installApp(app);
  const truth = readGraph(traceApp(app));
  console.error(`measuring ${app.name}`);

  const graph = `${app.folder}.isopath.json`;
  const cost = measure(callgraphCommand(isopath, app.entry), { cwd: app.folder, stdout: graph }, runs);
  const check = measure([isopath, "check", app.entry, "--packages", "source", "--no-cache"], { cwd: app.folder, statuses: [0, 1] }, runs);
  const marked = `${app.folder}.marked.json`;
  run([isopath, "callgraph", app.entry, "--packages", "source", "--no-cache", "--format", "json"], { cwd: app.folder, stdout: marked });
  const unguessed = score(truth, readUnguessed(marked)).recall;
  const result = { app, isopath: { ...score(truth, readGraph(graph)), ...cost }, unguessed, check };
  if (!jelly) return result;

  const jellyGraph = `${app.folder}.jelly.json`;
  // Jelly can exit with 0 and write nothing, and an earlier graph must not be scored then.
  fs.rmSync(jellyGraph, { force: true });
  const flags = ["-j", path.relative(app.folder, jellyGraph)];
  const jellyCost = measure([...jelly, ...flags, app.entry], { cwd: app.folder });
  return { ...result, jelly: { ...score(truth, readGraph(jellyGraph)), ...jellyCost } };
}

/** @param {Result[]} results */
function resultTable(results) {
  const columns = COLUMNS.flatMap(({ title, digits, value, average }) => {
    const values = results.flatMap((result) => value(result) ?? []);
    if (values.length === 0) return [];
    return { title, cells: [...values.map((number) => number.toFixed(digits)), average?.(values).toFixed(digits) ?? ""] };
  });
  const labels = [...results.map(({ app }) => (app.style ? `${app.name} (${app.style})` : app.name)), "mean"];
  const rows = labels.map((label, row) => [label, ...columns.map((column) => column.cells[row])]);
  return markdownTable(["App", ...columns.map((column) => column.title)], rows);
}

/** @param {Result} result */
function underFloors({ app, isopath }) {
  return /** @type {const} */ (["recall", "precision", "pooled"])
    .filter((name) => isopath[name] < (app.floors?.[name] ?? 0))
    .map((name) => `${app.name}: ${name} is ${isopath[name].toFixed(3)}, under its floor of ${app.floors?.[name]}`);
}

runMain(() => {
  const { values, positionals } = parseCommandLine(USAGE, {
    "no-peer": { type: "boolean" },
    runs: { type: "string", default: "5" },
  });
  const apps = findApps(positionals);
  const runs = parseCount("runs", values.runs);
  findGnuTime();
  const setup = { isopath: isopathBinary(), jelly: values["no-peer"] ? undefined : jellyCommand(), runs };

  /** @type {Result[]} */
  const results = [];
  const failed = [];
  for (const app of apps) {
    try {
      results.push(benchmark(app, setup));
    } catch (error) {
      // A full run takes minutes, so one failure should not cost the other apps' results.
      if (!(error instanceof BenchError)) throw error;
      console.error(`error: ${app.name}: ${error.message}`);
      failed.push(app.name);
    }
  }

  for (const group of GROUPS) {
    const members = results.filter((result) => result.app.group === group);
    if (members.length > 0) console.log(`## benches/${group}\n\n${resultTable(members)}\n`);
  }
  if (setup.jelly) console.log("The speed ratio is Jelly's time over isopath's, and its mean is geometric.");
  if (failed.length > 0) console.log(`Failed, and left out of the means: ${failed.join(", ")}.`);
  const drops = results.flatMap(underFloors);
  for (const drop of drops) console.error(`error: ${drop}`);
  return failed.length + drops.length > 0 ? 1 : 0;
});
