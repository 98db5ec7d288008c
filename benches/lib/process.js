// Runs other programs, and measures their time and memory.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { BenchError } from "./cli.js";

/**
 * @typedef {object} RunOptions
 * @property {string} cwd
 * @property {string} [stdout] a file for the output, which is otherwise dropped
 * @property {number[]} [statuses] the exit statuses that count as success; by default only 0
 *
 * @typedef {{ seconds: number, megabytes: number }} Cost wall time and peak resident memory
 */

const ERROR_LINES_SHOWN = 20;

/**
 * Runs a command to its end. Its stderr is shown only if it fails.
 * @param {string[]} command
 * @param {RunOptions} options
 * @returns {number} wall seconds
 */
export function run(command, { cwd, stdout, statuses = [0] }) {
  const output = stdout === undefined ? "ignore" : fs.openSync(stdout, "w");
  const start = performance.now();
  const result = spawnSync(command[0], command.slice(1), { cwd, stdio: ["ignore", output, "pipe"], maxBuffer: Infinity });
  const seconds = (performance.now() - start) / 1000;
  if (output !== "ignore") fs.closeSync(output);

  if (result.error) throw new BenchError(`cannot run ${command[0]}: ${result.error.message}`);
  if (result.status !== null && statuses.includes(result.status)) return seconds;
  const ending = result.signal ?? `status ${result.status}`;
  const lastLines = result.stderr.toString().trimEnd().split("\n").slice(-ERROR_LINES_SHOWN).join("\n");
  throw new BenchError(`\`${command.join(" ")}\` in ${cwd} ended with ${ending}\n${lastLines}`);
}

/** @type {string | undefined} */
let gnuTime;

/** GNU time reports the kernel's own record of peak memory. Polling would miss the peak of a short process. */
export function findGnuTime() {
  gnuTime ??= ["time", "gtime"].find((name) => {
    const { stdout, stderr } = spawnSync(name, ["--version"]);
    return /GNU time/i.test(`${stdout}${stderr}`);
  });
  if (!gnuTime) throw new BenchError("measuring memory needs GNU time: `apt-get install time` or `brew install gnu-time`");
  return gnuTime;
}

/**
 * Runs a command `runs` times, and gives the median time and the median peak memory.
 * @param {string[]} command
 * @param {RunOptions} options
 * @param {number} runs
 * @returns {Cost}
 */
export function measure(command, options, runs = 1) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-bench-"));
  const report = path.join(folder, "peak");
  try {
    const costs = Array.from({ length: runs }, () => {
      // GNU time's own clock has steps of 10 ms, which is too coarse for the small apps.
      const seconds = run([findGnuTime(), "--quiet", "--format=%M", `--output=${report}`, ...command], options);
      return { seconds, megabytes: Number(fs.readFileSync(report, "utf8")) / 1024 };
    });
    return { seconds: median(costs.map((cost) => cost.seconds)), megabytes: median(costs.map((cost) => cost.megabytes)) };
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/**
 * @param {number[]} values
 * @param {number} share of the values that are no larger
 */
export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}
