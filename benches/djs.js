// Runs the tests of Chugh's own checker through `isopath check`, and compares the benchmarks of Figure 7.2.
//
//   node benches/djs.js SUITE [PART-OF-A-PATH…]
//
// SUITE has expected.tsv (path, language, verdict, basis, benchmark) and cases/. It fails if a verdict differs, or if the
// benchmarks or an edit take too many queries. ISOPATH names a binary to test in place of a fresh release build.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { BenchError, markdownTable, parseCommandLine, runMain } from "./lib/cli.js";
import { median } from "./lib/process.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";

const USAGE = "usage: node benches/djs.js SUITE [PART-OF-A-PATH…]";
const MAX_QUERIES = 200;

/**
 * The solver queries and the seconds that Figure 7.2 of the dissertation gives.
 * @type {Record<string, [number, number]>}
 */
const ORIGINAL = {
  prototypal: [39, 0.1], pseudoclassical: [47, 0.3], functional: [46, 0.4], parts: [28, 0.2], "string-fasta": [51, 0.5],
  "access-binary-trees": [96, 1.7], "access-nbody": [648, 7], splay: [19, 0.1], typeOf: [52, 0.2], morse: [4014, 4.1],
  resistor: [8551, 15.1], delicious: [6, 0.1], facepalm: [95, 0.3], "gmail-plus": [61, 0.2], "hover-magnifier": [64, 0.8],
  "js-tools": [4, 0.1], "print-new-yorker": [36, 0.1], "nit-twit": [193, 1.4], typograf: [29, 0.2], untiny: [5, 0.1],
  negate: [6, 0.1], sumWeights: [45, 0.1], counter: [24, 0.1], dispatch: [7, 0.1], initArray: [51, 0.2],
};

/**
 * @param {string} isopath
 * @param {string} suite
 * @param {string} file
 * @param {string} language
 */
function check(isopath, suite, file, language) {
  const command = ["check", file, "--lang", language, "--include", "cases", "--format", "json", "--stats", "--no-cache"];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(isopath, command, { cwd: suite, encoding: "utf8", timeout: 300_000 });
  const seconds = (performance.now() - start) / 1000;
  if (status === 2) throw new BenchError(`${file}: ${stderr}`);
  /** @type {{ code: string, line: number, message: string, notes?: string[] }[]} */
  const all = status === 0 || status === 1 ? JSON.parse(stdout).findings : [{ code: "crash", line: 0, message: stderr }];
  const findings = all.filter(({ code }) => code !== "assumed");
  const isTypeError = findings.every(({ code }) => code === "type-mismatch" || code === "ill-formed-type");
  const verdict = findings.length === 0 ? "accept" : isTypeError ? "reject" : "fail";
  return { verdict, findings, seconds, queries: Number(/solver queries +(\d+)/.exec(stderr)?.[1]) };
}

/**
 * Puts two statements, which need the solver, at the start of each function in turn.
 * @param {string} isopath
 * @param {string} suite
 * @param {string} file
 */
async function edit(isopath, suite, file) {
  const [text, folder] = [fs.readFileSync(path.join(suite, file), "utf8"), fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"))];
  const [solver, log] = ["solver", "log"].map((name) => path.join(folder, name));
  fs.writeFileSync(solver, `#!/bin/sh\nsed -u '/check-sat/w ${log}' | "${process.env.ISOPATH_Z3 ?? "z3"}" "$@"\n`, { mode: 0o755 });
  const server = new Server(["env", `ISOPATH_Z3=${solver}`, isopath, "serve", file, "--lang", "djs", "--include", "cases"], suite);
  const [queries, costs] = [() => fs.readFileSync(log, "utf8").split("\n").length, /** @type {number[][]} */ ([])];
  await server.ask("check");
  for (const { 0: head, index } of text.matchAll(/^var \w+ = function.*\*\/\s*\{/gm)) {
    const [at, before, start] = [index + head.length, queries(), performance.now()];
    await server.ask("update", { files: { [file]: `${text.slice(0, at)} var added = [1]; assert(added.length + ${at} > 0); ${text.slice(at)}` } });
    if ((await server.ask("check")).obligations.refuted > 0) throw new BenchError(`an edit of ${file} was rejected`);
    costs.push([queries() - before, performance.now() - start]);
  }
  await server.close();
  fs.rmSync(folder, { recursive: true });
  const [most, time] = [Math.max(...costs.map(([count]) => count)), median(costs.map((cost) => cost[1]))];
  console.log(`an edit in one of ${costs.length} functions of ${path.basename(file)}: at most ${most} new queries, and a median of ${time.toFixed(0)} ms`);
  return most === 1;
}

runMain(async () => {
  const [suite, ...parts] = parseCommandLine(USAGE, {}).positionals;
  if (!suite || !fs.existsSync(path.join(suite, "expected.tsv"))) throw new BenchError(`no suite with an expected.tsv\n${USAGE}`);
  const rows = fs.readFileSync(path.join(suite, "expected.tsv"), "utf8").trimEnd().split("\n").slice(1).map((line) => line.split("\t"));
  const cases = rows.filter(([file]) => parts.length === 0 || parts.some((part) => file.includes(part)));
  if (cases.length === 0) throw new BenchError("no case was found");
  const isopath = isopathBinary();
  const results = cases.map(([file, language, expected, , benchmark]) => {
    const { verdict, findings, seconds, queries } = check(isopath, suite, file, language);
    const passed = verdict === expected;
    if (!passed) {
      const lines = findings.slice(0, 2).map(({ code, line, message, notes = [] }) => [`${line}: ${code}: ${message}`, ...notes].join("\n    "));
      console.log([`${file}: expected ${expected}, found ${verdict}`, ...lines].join("\n  "));
    }
    return { expected, passed, benchmark, figures: [queries, seconds, ...(ORIGINAL[benchmark] ?? [])] };
  });

  const measured = results.filter(({ benchmark }) => benchmark);
  const total = [0, 1, 2, 3].map((column) => measured.reduce((sum, { figures }) => sum + figures[column], 0));
  const table = [...measured, { benchmark: "all", figures: total }].map(({ benchmark, figures: [queries, seconds, theirs, time] }) => {
    return [benchmark, `${queries}`, `${theirs}`, seconds.toFixed(2), time.toFixed(1)];
  });
  console.log(markdownTable(["Benchmark", "Queries", "Dissertation", "Seconds", "Dissertation"], table));
  for (const kind of ["accept", "reject"]) {
    const own = results.filter(({ expected }) => expected === kind);
    console.log(`${own.filter(({ passed }) => passed).length} / ${own.length} ${kind} cases pass`);
  }
  const largest = cases.find((row) => row[4] === "resistor");
  const isLocal = !largest || (await edit(isopath, suite, largest[0]));
  return isLocal && total[0] <= MAX_QUERIES && results.every(({ passed }) => passed) ? 0 : 1;
});
