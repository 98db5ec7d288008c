// Counts the edges that isopath finds in small programs whose dynamic call graphs are known, such as Jelly's tests.
//
//   node benches/micro.js DIR [--misses]
//
// Each X.json in DIR is a dynamic call graph in Jelly's format, whose `entries` name the program.
// Exits with 1 if under 97% of the edges are found, or if isopath fails on a program.
// ISOPATH names a binary to run in place of a fresh release build.
import fs from "node:fs";
import path from "node:path";
import { BenchError, parseCommandLine, runMain } from "./lib/cli.js";
import { filesIn } from "./lib/install.js";
import { OUTPUT } from "./lib/paths.js";
import { run } from "./lib/process.js";
import { readGraph, score } from "./lib/score.js";
import { callgraphCommand, isopathBinary } from "./lib/tools.js";

const USAGE = "usage: node benches/micro.js DIR [--misses]";
const REQUIRED_PERCENT = 97;

/** @param {string} folder */
function readPrograms(folder) {
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new BenchError(`${folder} is not a folder`);
  const files = filesIn(folder).filter((file) => file.endsWith(".json") && !/^package(-lock)?\.json$/.test(path.basename(file)));
  if (files.length === 0) throw new BenchError(`${folder} holds no call graphs`);
  return files.map((file) => {
    const truth = readGraph(file);
    if (!("entries" in truth && truth.entries)) throw new BenchError(`${file} lists no entries`);
    return { name: path.basename(file, ".json"), entries: truth.entries, truth };
  });
}

runMain(() => {
  const { values, positionals } = parseCommandLine(USAGE, { misses: { type: "boolean" } });
  if (positionals.length !== 1) throw new BenchError(USAGE);
  const [folder] = positionals;
  const programs = readPrograms(folder);
  const isopath = isopathBinary();
  const graphs = path.join(OUTPUT, "micro");
  fs.mkdirSync(graphs, { recursive: true });

  let found = 0;
  let total = 0;
  let failed = false;
  for (const { name, entries, truth } of programs) {
    const output = path.join(graphs, `${name}.json`);
    let result;
    try {
      run(callgraphCommand(isopath, ...entries), { cwd: folder, stdout: output });
      result = score(truth, readGraph(output));
    } catch (error) {
      if (!(error instanceof BenchError)) throw error;
      console.error(`error: ${name}: ${error.message}`);
      failed = true;
      result = score(truth, { calls: {} });
    }
    found += result.hits;
    total += result.edges;
    if (result.hits < result.edges) console.log(`${name}: ${result.hits} / ${result.edges}`);
    if (values.misses) for (const miss of result.misses) console.log(`  missed ${miss}`);
  }

  const percent = total ? (100 * found) / total : 100;
  console.log(`${found} / ${total} edges found in ${programs.length} programs (${percent.toFixed(1)}%)`);
  return failed || percent < REQUIRED_PERCENT ? 1 : 0;
});
