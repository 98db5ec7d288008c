// Scores a call graph in Jelly's JSON format against a run.
//
//   node benches/score.js TRUTH.json CALLGRAPH.json [--misses]
//
// TRUTH is the output of trace.js, or a dynamic call graph in Jelly's format. lib/score.js defines the measures.
// --misses lists, on stderr, the observed edges that the call graph lacks.
import { BenchError, parseCommandLine, runMain } from "./lib/cli.js";
import { readGraph, score } from "./lib/score.js";

const USAGE = "usage: node benches/score.js TRUTH.json CALLGRAPH.json [--misses]";

runMain(() => {
  const { values, positionals } = parseCommandLine(USAGE, { misses: { type: "boolean" } });
  if (positionals.length !== 2) throw new BenchError(USAGE);
  const { misses, ...measures } = score(readGraph(positionals[0]), readGraph(positionals[1]));
  if (values.misses) for (const miss of misses) console.error(`missed ${miss}`);
  console.log(JSON.stringify(measures));
  return 0;
});
