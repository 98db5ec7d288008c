// Measures how `isopath callgraph` scales: ten disjoint copies of an app against one. Linear growth gives ratios of 10.
//
//   node benches/scaling.js [APP] [--runs N]
//
// The default app is eslint, which is large enough that start-up costs do not flatter the ratios.
// Figures are medians of N runs (default 5). ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import path from "node:path";
import { findApps, installApp } from "./lib/apps.js";
import { BenchError, markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { OUTPUT } from "./lib/paths.js";
import { findGnuTime, measure } from "./lib/process.js";
import { readGraph } from "./lib/score.js";
import { callgraphCommand, isopathBinary } from "./lib/tools.js";

const USAGE = "usage: node benches/scaling.js [APP] [--runs N]";
const COPIES = 10;

/**
 * Lays out copies of an app, and an entry file that loads them all.
 * They are real copies, since a resolver would follow links back to one set of modules.
 * @param {import("./lib/apps.js").App} app
 * @param {number} count
 */
function copyApp(app, count) {
  const folder = path.join(OUTPUT, "scaling", `${app.name}-${count}`);
  fs.rmSync(folder, { recursive: true, force: true });
  const isCommonJs = app.entry.endsWith(".js");
  let source = "";
  for (let i = 0; i < count; i++) {
    fs.cpSync(app.folder, path.join(folder, `copy${i}`), { recursive: true, verbatimSymlinks: true });
    const driver = JSON.stringify(`./copy${i}/${app.entry}`);
    source += isCommonJs ? `require(${driver});\n` : `import ${driver};\n`;
  }
  fs.writeFileSync(path.join(folder, app.entry), source);
  return folder;
}

runMain(() => {
  const { values, positionals } = parseCommandLine(USAGE, { runs: { type: "string", default: "5" } });
  if (positionals.length > 1) throw new BenchError(USAGE);
  const [app] = findApps([positionals[0] ?? "eslint"]);
  const runs = parseCount("runs", values.runs);
  findGnuTime();
  const command = callgraphCommand(isopathBinary(), app.entry, "--packages", "source");
  installApp(app);

  const [one, many] = [1, COPIES].map((count) => {
    const folder = copyApp(app, count);
    const output = `${folder}.isopath.json`;
    const cost = measure(command, { cwd: folder, stdout: output }, runs);
    // The edge count shows whether every copy was analysed in full.
    const graph = /** @type {import("./lib/score.js").JellyGraph} */ (readGraph(output));
    return { edges: graph.call2fun.length, ...cost };
  });

  console.log(markdownTable([app.name, "Call edges", "Seconds", "Peak MB"], [
    ["1 copy", String(one.edges), one.seconds.toFixed(3), one.megabytes.toFixed(0)],
    [`${COPIES} copies`, String(many.edges), many.seconds.toFixed(3), many.megabytes.toFixed(0)],
    ["ratio", ...[many.edges / one.edges, many.seconds / one.seconds, many.megabytes / one.megabytes].map((ratio) => ratio.toFixed(2))],
  ]));
  return 0;
});
