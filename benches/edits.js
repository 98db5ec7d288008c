// Replays a developer's edits against `isopath serve`, beside what it costs to start again.
//
//   node benches/edits.js [APP…] [--edits N] [--soak N] [--verify-every N] [--seed N] [--no-peer] [--log]
//
// APP is the name of a folder in benches/apps; the default is eslint and webpack. The edits fall in that package.
// --edits (200) are timed, from the `update` request to the answer of the `check` that follows it. After every
// --verify-every (25) of them, the findings and the call graph must equal those of a run from scratch. The server
// then goes on to --soak (2000) edits, for its memory. Last, the timed edits are replayed with nine other apps loaded.
// --log lists each timed edit on stderr. ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import path from "node:path";
import { findApps, installApp } from "./lib/apps.js";
import { markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { KINDS, edits } from "./lib/editor.js";
import { OUTPUT } from "./lib/paths.js";
import { findGnuTime, measure, median, percentile, run } from "./lib/process.js";
import { copyForEdits, replay, save, shareOfCold, verify } from "./lib/replay.js";
import { Server } from "./lib/server.js";
import { isopathBinary, jellyCommand } from "./lib/tools.js";

/**
 * @import { App } from "./lib/apps.js"
 * @import { Edit } from "./lib/editor.js"
 * @import { Step } from "./lib/replay.js"
 *
 * @typedef {{ isopath: string, timed: number, soak: number, verifyEvery: number, seed: number, peer: boolean, log: boolean }} Setup
 */

const USAGE = "usage: node benches/edits.js [APP…] [--edits N] [--soak N] [--verify-every N] [--seed N] [--no-peer] [--log]";
const NEIGHBOURS = ["ajv", "commander", "express", "handlebars", "js-yaml", "lodash", "marked", "moment", "postcss", "winston"];

/** @param {Step[]} steps */
const middle = (steps) => median(steps.map((step) => step.seconds));

/**
 * @param {App} app
 * @param {Setup} setup
 */
async function replayAlone(app, { isopath, timed, soak, verifyEvery, seed, log }) {
  const copy = copyForEdits(app);

  const start = performance.now();
  const server = new Server([isopath, "serve", "main.js", "--deps"], app.folder);
  await server.ask("check");
  const [load, loaded] = [(performance.now() - start) / 1000, server.megabytes()];
  const { files } = /** @type {{ files: string[] }} */ (await server.ask("callgraph", { format: "jelly" }));
  const own = files.filter((name) => name.startsWith(`node_modules/${app.name}/`) && /\.c?js$/.test(name));
  const editor = edits(app.folder, own.filter((name) => name.lastIndexOf("node_modules/") === 0), seed);

  const [made, steps, later] = /** @type {[Edit[], Step[], Step[]]} */ ([[], [], []]);
  const last = Math.max(timed, soak);
  for (let count = 1; count <= last; count++) {
    const edit = editor.next().value;
    const step = await replay(server, edit);
    save(copy, edit);
    if (count > timed) {
      later.push(step);
      continue;
    }
    made.push(edit);
    steps.push(step);
    if (log) console.error(`${(step.seconds * 1000).toFixed(1)} ms\t${step.facts} facts\t${step.kind}\t${Object.keys(edit.files)}`);
    if (count % verifyEvery === 0 && count < last) await verify(server, [isopath, "main.js", "--deps"], copy);
  }
  const soaked = server.megabytes();
  await verify(server, [isopath, "main.js", "--deps"], copy);
  // The worst case: all that the driver loads is reached one call later, and then as before.
  const driver = fs.readFileSync(path.join(app.folder, "main.js"), "utf8");
  const upheaval = [];
  for (const text of [`(function () {${driver}\n})();`, driver]) {
    upheaval.push((await replay(server, { kind: "", files: { "main.js": text } })).seconds);
  }
  await server.close();
  return { load, loaded, soaked, made, steps, later, upheaval };
}

/**
 * @param {App} app
 * @param {string} isopath
 * @param {Edit[]} made
 */
async function replayInCompany(app, isopath, made) {
  const others = findApps(NEIGHBOURS.filter((name) => name !== app.name).slice(0, 9));
  others.forEach(installApp);
  const entries = others.map((other) => path.join(other.folder, other.entry));
  const server = new Server([isopath, "serve", "main.js", ...entries, "--deps"], app.folder);
  await server.ask("check");
  const steps = [];
  for (const edit of made) steps.push(await replay(server, edit));
  await server.close();
  return steps;
}

/**
 * @param {App} app
 * @param {Setup} setup
 * @returns {Promise<Record<string, string>>} a column of the table
 */
async function benchmark(app, setup) {
  installApp(app);
  console.error(`measuring ${app.name}`);
  const { isopath, peer } = setup;
  const [check, options] = [[isopath, "check", "main.js", "--deps"], { cwd: app.folder, statuses: [0, 1] }];
  const cold = measure([...check, "--no-cache"], options, 3).seconds;
  const caching = [...check, "--cache-dir", path.join(OUTPUT, "edits", "cache")];
  run(caching, options);
  const cached = measure(caching, options, 5).seconds;
  const jelly = peer ? run([...jellyCommand(), "main.js"], options) : undefined;
  const { load, loaded, soaked, made, steps, later, upheaval } = await replayAlone(app, setup);
  const inCompany = await replayInCompany(app, isopath, made);

  /** @param {number} seconds */
  const beside = (seconds) => `${(seconds * 1000).toFixed(seconds < 0.1 ? 1 : 0)} ms (${shareOfCold(seconds, cold)})`;
  const times = steps.map((step) => step.seconds);
  const all = [...times, ...later.map((step) => step.seconds)];
  const ofKind = (/** @type {string} */ kind) => steps.filter((step) => step.kind === kind);
  return {
    ...(jelly && { "Jelly, run again": beside(jelly) }),
    "cold `check`": beside(cold),
    "`check` from the cache": beside(cached),
    "first load of `serve`": beside(load),
    "edit, median": beside(middle(steps)),
    "edit, 95th percentile": beside(percentile(times, 0.95)),
    "edit, slowest": beside(Math.max(...times)),
    [`slowest of all ${all.length}`]: beside(Math.max(...all)),
    [`of all ${all.length}, slower than a cold \`check\``]: String(all.filter((seconds) => seconds > cold).length),
    "wrap the entry file in a function": beside(upheaval[0]),
    "take that back at once": beside(upheaval[1]),
    "median beside nine other apps ÷ alone": (middle(inCompany) / middle(steps)).toFixed(2),
    "facts changed by comments and spaces": String(ofKind(KINDS[0].name).reduce((sum, step) => sum + step.facts, 0)),
    "memory after the first load": `${loaded.toFixed(0)} MB`,
    [`memory after ${Math.max(setup.timed, setup.soak)} edits`]: `${soaked.toFixed(0)} MB (${(soaked / loaded).toFixed(2)}×)`,
    ...Object.fromEntries(KINDS.map(({ name }) => [`median to ${name.replace("comment or", "add a comment or")}`, ofKind(name).length > 0 ? beside(middle(ofKind(name))) : ""])),
  };
}

runMain(async () => {
  const { values, positionals } = parseCommandLine(USAGE, {
    edits: { type: "string", default: "200" },
    soak: { type: "string", default: "2000" },
    "verify-every": { type: "string", default: "25" },
    seed: { type: "string", default: "1" },
    "no-peer": { type: "boolean", default: false },
    log: { type: "boolean", default: false },
  });
  const apps = findApps(positionals.length > 0 ? positionals : ["eslint", "webpack"]);
  const [timed, soak, verifyEvery, seed] = /** @type {const} */ (["edits", "soak", "verify-every", "seed"]).map((name) => parseCount(name, values[name]));
  findGnuTime();
  const setup = { isopath: isopathBinary(), timed, soak, verifyEvery, seed, peer: !values["no-peer"], log: values.log };

  /** @type {Record<string, string>[]} */
  const columns = [];
  for (const app of apps) columns.push(await benchmark(app, setup));
  const rows = Object.keys(columns[0]).map((title) => [title, ...columns.map((column) => column[title])]);
  console.log(markdownTable(["", ...apps.map((app) => app.name)], rows));
  console.log("\nIn parentheses: the share of a cold `check`. All results that were compared equal those from scratch.");
  return 0;
});
