// Measures a check of annotated JavaScript beside a plain check of the same code, and an edit beside both.
//
//   node benches/annotated.js
//
// The code is copies of annotated/sample.js with names of their own, 7,000 lines without the blank ones, as one file and
// as a file for each copy. Figures are medians of runs taken in turns.
// ISOPATH names a binary to measure in place of a fresh release build.
import fs from "node:fs";
import path from "node:path";
import { BenchError, markdownTable, runMain } from "./lib/cli.js";
import { OUTPUT } from "./lib/paths.js";
import { median, run } from "./lib/process.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";

const [LINES, RUNS] = [7000, 11];

/**
 * The median time of an edit that adds a type error or takes it back.
 * @param {string} isopath
 * @param {string} cwd
 * @param {string} text that of `0.js`
 */
async function editTime(isopath, cwd, text) {
  const [server, times] = [new Server([isopath, "serve"], cwd), /** @type {number[]} */ ([])];
  await server.ask("check");
  for (let edit = 1; edit <= 2 * RUNS; edit++) {
    const start = performance.now();
    await server.ask("update", { files: { "0.js": edit % 2 ? text.replace("return known;", "return name;") : text } });
    const { findings } = /** @type {{ findings: unknown[] }} */ (await server.ask("check"));
    times.push(performance.now() - start);
    if (findings.length !== edit % 2) throw new BenchError(`an edit gave ${findings.length} findings`);
  }
  await server.close();
  return median(times);
}

runMain(async () => {
  const [isopath, sample] = [isopathBinary(), fs.readFileSync(new URL("annotated/sample.js", import.meta.url), "utf8")];
  const length = Math.ceil(LINES / sample.split("\n").filter((line) => line.trim()).length);
  const copies = Array.from({ length }, (_, copy) => sample.replaceAll(/(?<=[a-zA-Z])0/g, String(copy)));
  const rows = [];
  for (const files of [[copies.join("")], copies]) {
    const cwd = path.join(OUTPUT, "annotated", String(files.length));
    fs.rmSync(cwd, { recursive: true, force: true });
    fs.mkdirSync(cwd, { recursive: true });
    files.forEach((text, index) => fs.writeFileSync(path.join(cwd, `${index}.js`), text));
    const check = (/** @type {string} */ language) => 1000 * run([isopath, "check", "--no-cache", "--lang", language], { cwd });
    const turns = Array.from({ length: RUNS }, () => [check("js"), check("fluid-js")]);
    const [plain, annotated] = [0, 1].map((side) => median(turns.map((turn) => turn[side])));
    const edit = await editTime(isopath, cwd, files[0]);
    rows.push([String(files.length), plain.toFixed(0), annotated.toFixed(0), (annotated / plain).toFixed(2), edit.toFixed(1)]);
  }
  console.log(markdownTable(["Files", "Plain, ms", "Annotated, ms", "Ratio", "Edit, ms"], rows));
  return 0;
});
