// Holds the `no` of `isopath reach` and `isopath alias` against runs of programs that hide a function from the analysis.
//
//   node benches/journeys.js [--programs N] [--seed N] [javascript] [python]
//
// In each, a dependency hands one function through containers, unseen code and crowded helpers, and then calls it. It fails if
// that function gets `no`, or if its first and last names are said to be apart. To show that a `no` is within reach, it also
// fails unless a function that nothing names gets one. ISOPATH names a binary to test in place of a fresh release build.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { journey } from "./journeys/generate.js";
import { javascript } from "./journeys/javascript.js";
import { python } from "./journeys/python.js";
import { markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";

const USAGE = "usage: node benches/journeys.js [--programs N] [--seed N] [javascript] [python]";
const LANGUAGES = { javascript, python };

/**
 * @param {Server} server
 * @param {import("./journeys/generate.js").Language} language
 * @param {string} text
 * @returns {Promise<{ reach: string, alias: string, idle: string }>}
 */
async function ask(server, { module, idle }, text) {
  const lines = [...text.split("\n"), idle];
  const at = (/** @type {number} */ line, /** @type {string} */ word) => `${module}:${line}:${lines[line - 1].lastIndexOf(word) + 1}`;
  await server.ask("update", { files: { [module]: lines.join("\n") } });
  const { targets } = await server.ask("reach", { targets: [at(1, "sought"), at(lines.length, "idle")] });
  const { relation } = await server.ask("alias", { at: `${module}:${lines.length - 1}:2`, with: at(lines.length - 1, "v") });
  return { reach: targets[0].verdict, alias: relation, idle: targets[1].verdict };
}

/**
 * @param {string} isopath
 * @param {import("./journeys/generate.js").Language} language
 * @param {number[]} seeds
 */
async function test(isopath, language, seeds) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"));
  for (const [name, text] of Object.entries({ ...language.files, [language.module]: "" })) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  const server = new Server([isopath, "serve", Object.keys(language.files)[0], "--packages", "source", "--workers", "1"], folder);
  const results = [];
  for (const seed of seeds) {
    const text = journey(language, seed);
    if (!language.runs(text)) continue;
    const result = await ask(server, language, text);
    const wrong = /** @type {const} */ (["reach", "alias"]).filter((question) => result[question] === "no");
    if (wrong.length > 0) console.log(`seed ${seed}, ${wrong.join(" and ")}:${text.slice(language.start.length)}\n`);
    results.push(result);
  }
  await server.close();
  fs.rmSync(folder, { recursive: true });
  return results;
}

runMain(async () => {
  const { values, positionals } = parseCommandLine(USAGE, { programs: { type: "string", default: "2000" }, seed: { type: "string", default: "1" } });
  const [first, count] = [parseCount("seed", values.seed), parseCount("programs", values.programs)];
  const [isopath, seeds] = [isopathBinary(), Array.from({ length: count }, (_, i) => first + i)];
  const chosen = Object.entries(LANGUAGES).filter(([name]) => positionals.length === 0 || positionals.includes(name));
  const rows = await Promise.all(chosen.map(async ([name, language]) => {
    const results = await test(isopath, language, seeds);
    const [reach, alias, idle] = /** @type {const} */ (["reach", "alias", "idle"]).map((question) => results.filter((it) => it[question] === "no").length);
    return { cells: [name, ...[results.length, reach, alias, idle].map(String)], isSound: reach + alias === 0 && idle > 0 };
  }));
  console.log(markdownTable(["Language", "Programs that make the call", "Wrong `no` of reach", "of alias", "`no` for an idle function"], rows.map((row) => row.cells)));
  return rows.every((row) => row.isSound) ? 0 : 1;
});
