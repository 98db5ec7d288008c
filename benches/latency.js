// Measures what a loaded `isopath serve` takes for an edit and for a question, as shares of a cold `check`, on many apps.
//
//   node benches/latency.js [APP…] [--edits N] [--questions N] [--seed N] [--log]
//
// APP is the name of a folder in benches/apps or more-apps; the default is all of them. An edit is timed from `update`
// to the answer of `check`, and after the last the results must equal those from scratch. A question is `alias` or
// `type`, where a call starts. --log lists each edit on stderr. ISOPATH names a binary to measure.
import { findApps, installApp } from "./lib/apps.js";
import { BenchError, markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { edits } from "./lib/editor.js";
import { findGnuTime, measure, median, percentile } from "./lib/process.js";
import { copyForEdits, replay, save, shareOfCold, verify } from "./lib/replay.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";

/**
 * @import { App } from "./lib/apps.js"
 * @typedef {{ isopath: string, edits: number, questions: number, seed: number, log: boolean }} Setup
 */

const USAGE = "usage: node benches/latency.js [APP…] [--edits N] [--questions N] [--seed N] [--log]";

/**
 * @param {Server} server
 * @param {{ files: string[], calls: Record<string, string> }} graph
 * @param {number} count
 */
async function timeQuestions(server, { files, calls }, count) {
  const [places, times] = [Object.values(calls), /** @type {number[]} */ ([])];
  for (let asked = 0; asked < count; asked++) {
    const [file, line, column] = places[Math.floor((asked * places.length) / count)].split(":");
    const start = performance.now();
    try {
      await server.ask(asked % 2 === 0 ? "alias" : "type", { at: `${files[Number(file)]}:${line}:${column}` });
      times.push((performance.now() - start) / 1000);
    } catch (error) {
      // A call may start with a keyword or a literal.
      if (!(error instanceof BenchError && error.message.includes("no variable or property"))) throw error;
    }
  }
  return times;
}

/**
 * @param {App} app
 * @param {Setup} setup
 * @returns {Promise<string[]>} a row of the table
 */
async function benchmark(app, setup) {
  installApp(app);
  console.error(`measuring ${app.name}`);
  const copy = copyForEdits(app);
  const scope = [app.entry, "--deps"];
  const cold = measure([setup.isopath, "check", ...scope, "--no-cache"], { cwd: app.folder, statuses: [0, 1] }, 3).seconds;

  const server = new Server([setup.isopath, "serve", ...scope], app.folder);
  const graph = await server.ask("callgraph", { format: "jelly" });
  const questions = await timeQuestions(server, graph, setup.questions);
  const scripts = graph.files.filter((/** @type {string} */ name) => name !== app.entry && /(?<!\.d)\.[cm]?[jt]s$/.test(name));
  const [editor, times] = [edits(app.folder, scripts, setup.seed), /** @type {number[]} */ ([])];
  while (times.length < setup.edits) {
    const edit = editor.next().value;
    const { seconds, facts, kind } = await replay(server, edit);
    if (setup.log) console.error(`${(seconds * 1000).toFixed(1)} ms\t${facts} facts\t${kind}\t${Object.keys(edit.files)}`);
    times.push(seconds);
    save(copy, edit);
  }
  await verify(server, [setup.isopath, ...scope], copy);
  await server.close();

  if (questions.length === 0) throw new BenchError(`no question about ${app.name} could be asked; raise --questions`);
  const shares = [median(times), percentile(times, 0.95), Math.max(...times), median(questions), percentile(questions, 0.95)].map((it) => shareOfCold(it, cold));
  return [app.name, (cold * 1000).toFixed(0), (median(times) * 1000).toFixed(1), ...shares];
}

runMain(async () => {
  const { values, positionals } = parseCommandLine(USAGE, {
    edits: { type: "string", default: "60" },
    questions: { type: "string", default: "40" },
    seed: { type: "string", default: "1" },
    log: { type: "boolean", default: false },
  });
  const apps = findApps(positionals).filter((app) => positionals.length > 0 || app.group !== "held-out");
  const [count, questions, seed] = /** @type {const} */ (["edits", "questions", "seed"]).map((name) => parseCount(name, values[name]));
  findGnuTime();
  const setup = { isopath: isopathBinary(), edits: count, questions, seed, log: values.log };

  const rows = [];
  for (const app of apps) rows.push(await benchmark(app, setup));
  const titles = ["App", "Cold, ms", "Median edit, ms", "Edit: median", "95th percentile", "Slowest", "Question: median", "95th percentile"];
  console.log(markdownTable(titles, rows));
  return 0;
});
