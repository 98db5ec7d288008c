// Measures `isopath check` in installed applications, beside TypeScript's compilers.
//
//   node benches/applications.js SUITE [APP…] [--runs N] [--edits N]
//
// SUITE is a folder with one folder for each application, which has a package-lock.json. Each is installed once in the
// system's temporary folder, and never run. Times are the medians of --runs (3). --edits (100) are replayed against `serve`, and its results must then
// equal those from scratch. ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import { isBuiltin } from "node:module";
import os from "node:os";
import path from "node:path";
import { BenchError, markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { edits } from "./lib/editor.js";
import { importedCalls } from "./lib/imported-calls.js";
import { makeIfStale, npmCi } from "./lib/install.js";
import { measure, median, run } from "./lib/process.js";
import { replay, save, verify } from "./lib/replay.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";
import { compilerCommands, typescriptLibrary } from "./lib/typescript.js";

/**
 * @import { Cost } from "./lib/process.js"
 * @typedef {{ isopath: string, runs: number, count: number }} Setup
 */

const USAGE = "usage: node benches/applications.js SUITE [APP…] [--runs N] [--edits N]";
/** Below the repository, an application would find the repository's own packages. */
const OUTSIDE = path.join(os.tmpdir(), "isopath-applications");
const GROWTH = 10;
const ADDED_FILE = "more-imports.cjs";
const SEED = 1;

/**
 * Puts the application in `folder` as it is in `source`, with its packages.
 * @param {string} source
 * @param {string} folder
 */
function install(source, folder) {
  fs.mkdirSync(folder, { recursive: true });
  for (const name of fs.readdirSync(folder).filter((it) => !it.includes("node_modules"))) fs.rmSync(path.join(folder, name), { recursive: true });
  fs.cpSync(source, folder, { recursive: true });
  makeIfStale(path.join(folder, "node_modules"), [path.join(source, "package-lock.json")], () => npmCi(folder, "--legacy-peer-deps"));
}

/** @type {(isopath: string, command: string, cwd: string) => any} */
function answer(isopath, command, cwd) {
  const stdout = `${cwd}.${command}.json`;
  run([isopath, command, "--format", "json", "--no-cache"], { cwd, stdout, statuses: [0, 1] });
  return JSON.parse(fs.readFileSync(stdout, "utf8"));
}

/**
 * The installed packages that can be imported by their names.
 * @param {string} cwd
 */
function installedPackages(cwd) {
  const { packages } = JSON.parse(fs.readFileSync(path.join(cwd, "package-lock.json"), "utf8"));
  const folders = Object.keys(packages).filter((it) => it.lastIndexOf("node_modules/") === 0 && fs.existsSync(path.join(cwd, it)));
  return folders.map((folder) => folder.slice("node_modules/".length)).filter((name) => !name.startsWith("@types/"));
}

/**
 * The cost of a check once a new file imports more of the installed packages, up to ten times as many in all.
 * @param {Setup} setup
 * @param {string} cwd
 * @param {string[]} scripts
 */
function withMorePackages({ isopath, runs }, cwd, scripts) {
  const text = scripts.map((script) => fs.readFileSync(path.join(cwd, script), "utf8")).join("\n");
  const imported = new Set(Array.from(text.matchAll(/(?:from |import |require\()["']((?:@[\w.-]+\/)?[\w.-]+)/g), (found) => found[1]));
  const installed = installedPackages(cwd);
  const others = installed.filter((name) => !imported.has(name));
  const before = installed.length - others.length;
  const count = Math.min(others.length, (GROWTH - 1) * before);
  if (count === 0) return undefined;
  const added = Array.from({ length: count }, (_, n) => others[Math.floor((n * others.length) / count)]);
  const [file, command] = [path.join(cwd, ADDED_FILE), [isopath, "check", "--no-cache"]];
  fs.writeFileSync(file, added.map((name, n) => `exports.p${n} = require("${name}")();\n`).join(""));
  const grown = measure(command, { cwd, statuses: [0, 1] }, runs);
  fs.rmSync(file);
  return { before, after: before + count, grown, plain: measure(command, { cwd, statuses: [0, 1] }, runs) };
}

/**
 * The median time of an edit.
 * @param {Setup} setup
 * @param {string} cwd
 * @param {string[]} scripts
 */
async function editTime({ isopath, count }, cwd, scripts) {
  const [server, editor, times] = [new Server([isopath, "serve"], cwd), edits(cwd, scripts, SEED), /** @type {number[]} */ ([])];
  await server.ask("check");
  for (const edit of Array.from({ length: count }, () => editor.next().value)) {
    times.push((await replay(server, edit)).seconds);
    save(cwd, edit);
  }
  await verify(server, [isopath], cwd);
  await server.close();
  return median(times);
}

/** @param {{ hasCallee: boolean }[]} calls */
const share = (calls) => (calls.length === 0 ? "" : `${((100 * calls.filter((call) => call.hasCallee).length) / calls.length).toFixed(0)}% of ${calls.length}`);

/**
 * The calls in the application's own files. A guess is no callee, and neither is a path into a package that is not read.
 * @param {{ calls: { file: string, builtin?: true, callees: { guessed: boolean }[], libraries: string[] }[] }} graph
 */
function ownCalls({ calls }) {
  return calls.filter(({ file }) => !file.includes("node_modules/")).map(({ builtin, callees, libraries }) => ({
    hasCallee: builtin || callees.some((callee) => !callee.guessed) || libraries.some((name) => isBuiltin(name.split(/[.(]/)[0])),
  }));
}

/**
 * @param {Setup} setup
 * @param {string} cwd
 */
async function benchmark(setup, cwd) {
  const { isopath, runs } = setup;
  const [graph, { findings }] = [answer(isopath, "callgraph", cwd), answer(isopath, "check", cwd)];
  const scripts = graph.entries.filter((/** @type {string} */ file) => /\.[cm]?[jt]sx?$/.test(file));
  const calls = importedCalls(typescriptLibrary(), cwd, { ...graph, entries: scripts });
  const commands = { check: [isopath, "check", "--no-cache"], ...compilerCommands(cwd, scripts) };
  const [check, tsc, native] = Object.values(commands).map((command) => measure(command, { cwd, statuses: [0, 1, 2] }, runs));
  const graphCost = measure([isopath, "callgraph", "--no-cache"], { cwd, stdout: `${cwd}.callgraph.txt` }, runs);
  const more = withMorePackages(setup, cwd, scripts);
  const edit = await editTime(setup, cwd, scripts);
  /** @param {string} severity */
  const count = (severity) => String(findings.filter((/** @type {{ severity: string }} */ it) => it.severity === severity).length);
  /** @param {keyof Cost} cost */
  const growth = (cost) => (more ? `${(more.grown[cost] / more.plain[cost]).toFixed(2)}×` : "");
  return {
    ratios: [check.seconds / tsc.seconds, check.seconds / native.seconds],
    cells: {
      "`check`, seconds": check.seconds.toFixed(2),
      "`check`, MB": check.megabytes.toFixed(0),
      "time ÷ tsc's": (check.seconds / tsc.seconds).toFixed(2),
      "time ÷ the native compiler's": (check.seconds / native.seconds).toFixed(2),
      "time ÷ `callgraph`'s": (check.seconds / graphCost.seconds).toFixed(2),
      errors: count("error"),
      warnings: count("warning"),
      "own calls with a callee": share(ownCalls(graph)),
      "imported calls with a callee": share(calls.filter((call) => !call.isChained)),
      "…with the calls on their results": share(calls),
      "packages imported, and in the larger copy": more ? `${more.before}, ${more.after}` : "0",
      "the copy's time": growth("seconds"),
      "the copy's memory": growth("megabytes"),
      "an edit, median": `${(1000 * edit).toFixed(1)} ms (1/${(check.seconds / edit).toFixed(0)})`,
    },
  };
}

runMain(async () => {
  const { values, positionals: [suite, ...named] } = parseCommandLine(USAGE, { runs: { type: "string", default: "3" }, edits: { type: "string", default: "100" } });
  if (!suite || !fs.existsSync(suite)) throw new BenchError(USAGE);
  const all = fs.readdirSync(suite).filter((name) => fs.existsSync(path.join(suite, name, "package.json"))).toSorted();
  const names = named.length > 0 ? named : all;
  if (names.length === 0 || names.some((name) => !all.includes(name))) throw new BenchError(`${suite} has these applications: ${all.join(", ") || "none"}`);
  const setup = { isopath: isopathBinary(), runs: parseCount("runs", values.runs), count: parseCount("edits", values.edits) };

  /** @type {{ ratios: number[], cells: Record<string, string> }[]} */
  const results = [];
  for (const name of names) {
    const folder = path.join(OUTSIDE, name);
    install(path.join(suite, name), folder);
    console.error(`measuring ${name}`);
    results.push(await benchmark(setup, folder));
  }
  const rows = Object.keys(results[0].cells).map((title) => [title, ...results.map(({ cells }) => cells[title])]);
  const [tsc, native] = [0, 1].map((peer) => Math.exp(results.reduce((sum, { ratios }) => sum + Math.log(ratios[peer]), 0) / results.length));
  console.log(markdownTable(["", ...names], rows));
  console.log(`\nIn the geometric mean, a check takes ${tsc.toFixed(2)} of tsc's time, and ${native.toFixed(2)} of the native compiler's.`);
  return 0;
});
