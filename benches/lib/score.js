// Compares a call graph with a run. Calls and functions are matched by file and end position,
// because tools disagree about where they start.
import fs from "node:fs";
import { BenchError } from "./cli.js";

/**
 * @typedef {object} JellyGraph a location is `fileIndex:line:column:endLine:endColumn`
 * @property {string[]} [entries]
 * @property {string[]} files
 * @property {Record<number, string>} functions
 * @property {Record<number, string>} calls
 * @property {[call: number, fn: number][]} call2fun
 *
 * @typedef {{ calls: Record<string, string[]> }} Trace the output of trace.js
 *
 * @typedef {object} Score
 * @property {number} edges how many call edges were observed
 * @property {number} hits how many of those the call graph has
 * @property {number} recall hits / edges
 * @property {number} precision over executed calls that have a static callee, the mean share of those callees observed
 * @property {number} pooled over the same calls, the share of all their static edges that were observed
 * @property {string[]} misses each as `CALL -> FUNCTION`
 */

/**
 * @param {string} file
 * @returns {JellyGraph | Trace}
 */
export function readGraph(file) {
  let graph;
  try {
    graph = JSON.parse(fs.readFileSync(file, "utf8"));
  } catch (error) {
    throw new BenchError(`cannot read ${file}: ${/** @type {Error} */ (error).message}`);
  }
  if (!graph?.calls) throw new BenchError(`${file} is neither a call graph nor a trace`);
  return graph;
}

/**
 * @param {JellyGraph | Trace} truth
 * @param {JellyGraph | Trace} graph
 * @returns {Score}
 */
export function score(truth, graph) {
  const found = calleesByCall(graph);
  const misses = [];
  let edges = 0;
  let resolvedCalls = 0;
  let shares = 0;
  let reported = 0;
  for (const [call, observed] of calleesByCall(truth)) {
    const callees = found.get(call) ?? new Set();
    const missed = [...observed].filter((fn) => !callees.has(fn));
    edges += observed.size;
    reported += callees.size;
    misses.push(...missed.map((fn) => `${call} -> ${fn}`));
    if (callees.size > 0) {
      resolvedCalls++;
      shares += (observed.size - missed.length) / callees.size;
    }
  }
  const hits = edges - misses.length;
  const precision = resolvedCalls ? shares / resolvedCalls : 0;
  return { edges, hits, recall: edges ? hits / edges : 1, precision, pooled: reported ? hits / reported : 0, misses };
}

/** @typedef {{ file: string, endLine: number, endColumn: number }} End */

/** @param {End} at */
const keyOf = (at) => `${at.file}:${at.endLine}:${at.endColumn}`;

/**
 * The edges that are no guesses, from a file that `callgraph --format json` wrote.
 * @param {string} file
 * @returns {Trace}
 */
export function readUnguessed(file) {
  /** @type {{ functions: End[], calls: (End & { callees: { function: number, guessed?: boolean }[] })[] }} */
  const { functions, calls } = JSON.parse(fs.readFileSync(file, "utf8"));
  /** @type {Record<string, string[]>} */
  const callees = {};
  for (const call of calls) {
    (callees[keyOf(call)] ??= []).push(...call.callees.filter((it) => !it.guessed).map((it) => keyOf(functions[it.function])));
  }
  return { calls: callees };
}

/**
 * @param {JellyGraph | Trace} graph
 * @returns {Map<string, Set<string>>}
 */
function calleesByCall(graph) {
  if (!("call2fun" in graph)) return new Map(Object.entries(graph.calls).map(([call, fns]) => [call, new Set(fns)]));

  /** @param {string} location */
  const endOf = (location) => {
    const [file, , , line, column] = location.split(":");
    return `${graph.files[Number(file)]}:${line}:${column}`;
  };
  const modules = moduleFunctions(graph);
  const callees = new Map();
  for (const [call, fn] of graph.call2fun) {
    if (modules.has(fn)) continue;
    const site = endOf(graph.calls[call]);
    callees.set(site, (callees.get(site) ?? new Set()).add(endOf(graph.functions[fn])));
  }
  return callees;
}

/**
 * The format lists a module's top level as a function: the widest one that starts at 1:1.
 * @param {JellyGraph} graph
 */
function moduleFunctions(graph) {
  /** @type {Map<number, { index: number, end: number }>} */
  const widest = new Map();
  for (const [index, location] of Object.entries(graph.functions)) {
    const [file, line, column, endLine, endColumn] = location.split(":").map(Number);
    const end = endLine * 1e7 + endColumn;
    if (line === 1 && column === 1 && end >= (widest.get(file)?.end ?? 0)) widest.set(file, { index: Number(index), end });
  }
  return new Set([...widest.values()].map((entry) => entry.index));
}
