// Runs `isopath batch` on the tarballs of popular npm packages, under limits that a large corpus would have.
//
//   node benches/packages.js [LIST]
//
// LIST has a NAME@VERSION on each line; the default is benches/popular-packages.txt. It fails unless every package is `ok`,
// and unless the same batch with all the ready queries takes at most 1.5 times as long.
// ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import path from "node:path";
import { markdownTable, parseCommandLine, runMain } from "./lib/cli.js";
import { makeIfStale } from "./lib/install.js";
import { BENCHES, OUTPUT } from "./lib/paths.js";
import { median, run } from "./lib/process.js";
import { isopathBinary } from "./lib/tools.js";

/** @typedef {{ name: string, status: string, seconds: number, megabytes: number | null, notRead?: { files: { reason: string }[], degraded: string[] } }} Row */

const LIMITS = ["--timeout", "30", "--max-memory", "2G"];
const SLOWEST = 8;
const MAX_QUERY_RATIO = 1.5;

/** @type {(row: Row, isCopy: boolean) => number} */
const leftOut = ({ notRead }, isCopy) => notRead?.files.filter(({ reason }) => reason.startsWith("a copy") === isCopy).length ?? 0;

/** @param {Row} row */
const cells = (row) => [row.name, row.status, row.seconds.toFixed(1), `${row.megabytes ?? ""}`, `${leftOut(row, true)}`, `${leftOut(row, false)}`];

runMain(() => {
  const { positionals: [list = path.join(BENCHES, "popular-packages.txt")] } = parseCommandLine("usage: node benches/packages.js [LIST]", {});
  const cwd = path.join(OUTPUT, "tarballs");
  fs.mkdirSync(OUTPUT, { recursive: true });
  makeIfStale(cwd, [list], () => {
    fs.rmSync(cwd, { recursive: true, force: true });
    fs.mkdirSync(cwd);
    run(["npm", "pack", "--silent", ...fs.readFileSync(list, "utf8").split(/\s+/).filter(Boolean)], { cwd });
  });
  const stdout = `${cwd}.jsonl`;
  const command = [isopathBinary(), "batch", ...fs.readdirSync(cwd), ...LIMITS, "--format", "jsonl"];
  const seconds = run(command, { cwd, stdout, statuses: [0, 1] });
  const withQueries = run([...command, "--query", "all"], { cwd, stdout: `${cwd}.queries.jsonl`, statuses: [0, 1] });
  /** @type {Row[]} */
  const rows = fs.readFileSync(stdout, "utf8").trim().split("\n").map((line) => JSON.parse(line)).toSorted((a, b) => b.seconds - a.seconds);

  /** @param {(row: Row) => unknown} holds */
  const names = (holds) => rows.filter(holds).map((row) => row.name);
  console.log(markdownTable(["Package", "Status", "Seconds", "MB", "Copies left out", "Other scripts left out"], rows.slice(0, SLOWEST).map(cells)));
  const ok = names((row) => row.status === "ok").length;
  console.log(`\n${ok} of ${rows.length} are ok, in ${seconds.toFixed(0)} s; the median takes ${median(rows.map((row) => row.seconds)).toFixed(2)} s.`);
  console.log(`With copies: ${names((row) => leftOut(row, true)).length}. Degraded: ${names((row) => row.notRead?.degraded.length).join(", ")}.`);
  console.log(`With all ready queries: ${withQueries.toFixed(0)} s, or ${(withQueries / seconds).toFixed(2)} times as long.`);
  return ok === rows.length && withQueries <= MAX_QUERY_RATIO * seconds ? 0 : 1;
});
