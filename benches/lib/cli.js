// What the scripts share at the command line: errors, options and tables.
import { parseArgs } from "node:util";

/** A failure whose message says all that the user needs, so it is shown without a stack. */
export class BenchError extends Error {}

/**
 * Runs a script's main function. As with isopath, status 2 means that the job could not be done.
 * @param {() => number | Promise<number>} main returns the exit status
 */
export async function runMain(main) {
  try {
    process.exitCode = await main();
  } catch (error) {
    if (!(error instanceof BenchError)) throw error;
    console.error(`error: ${error.message}`);
    // A server that is still running would keep this process alive.
    process.exit(2);
  }
}

/**
 * @template {import("node:util").ParseArgsOptionsConfig} Options
 * @param {string} usage
 * @param {Options} options
 */
export function parseCommandLine(usage, options) {
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    throw new BenchError(`${/** @type {Error} */ (error).message}\n${usage}`);
  }
}

/**
 * @param {string} option
 * @param {string} text
 */
export function parseCount(option, text) {
  if (!/^[1-9]\d*$/.test(text)) throw new BenchError(`--${option} takes a positive whole number, not "${text}"`);
  return Number(text);
}

/**
 * A Markdown table, padded so that it also reads well in a terminal. All columns but the first hold numbers.
 * @param {string[]} header
 * @param {string[][]} rows
 */
export function markdownTable(header, rows) {
  const widths = header.map((title, i) => Math.max(3, title.length, ...rows.map((row) => row[i].length)));
  const rule = widths.map((width, i) => "-".repeat(width - 1) + (i === 0 ? "-" : ":"));
  return [header, rule, ...rows]
    .map((row) => row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))))
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}
