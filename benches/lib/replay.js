// Replays edits against `isopath serve`, and holds its results against runs from scratch.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { BenchError } from "./cli.js";
import { OUTPUT } from "./paths.js";
import { run } from "./process.js";

/**
 * @import { Edit } from "./editor.js"
 * @import { Server } from "./server.js"
 *
 * @typedef {{ kind: string, seconds: number, facts: number }} Step
 */

/**
 * @param {Server} server
 * @param {Edit} edit
 * @returns {Promise<Step>}
 */
export async function replay(server, { kind, files }) {
  const start = performance.now();
  const { changedFacts } = await server.ask("update", { files });
  await server.ask("check");
  return { kind, seconds: (performance.now() - start) / 1000, facts: changedFacts };
}

/**
 * @param {string} folder
 * @param {Edit} edit
 */
export function save(folder, { files }) {
  for (const [name, text] of Object.entries(files)) {
    if (text === null) fs.rmSync(path.join(folder, name));
    else fs.writeFileSync(path.join(folder, name), text);
  }
}

/**
 * @param {Server} server
 * @param {string[]} command the program and the arguments of the server, less `serve`
 * @param {string} cwd a copy of the app with the same edits on disk
 */
export async function verify(server, [isopath, ...served], cwd) {
  for (const [method, format] of [["check", "json"], ["callgraph", "jelly"]]) {
    const stdout = `${cwd}.${method}.json`;
    run([isopath, method, ...served.filter((it) => method === "check" || it !== "--deps"), "--format", format, "--no-cache"], { cwd, stdout, statuses: [0, 1] });
    if (!isDeepStrictEqual(await server.ask(method, { format }), JSON.parse(fs.readFileSync(stdout, "utf8")))) {
      throw new BenchError(`the server's \`${method}\` differs from ${stdout}, which is from scratch`);
    }
  }
}

/**
 * A fresh copy of an installed app, for `save` to write the edits to.
 * @param {import("./apps.js").App} app
 */
export function copyForEdits(app) {
  const copy = path.join(OUTPUT, "edits", app.name);
  fs.rmSync(copy, { recursive: true, force: true });
  fs.cpSync(app.folder, copy, { recursive: true, verbatimSymlinks: true });
  return copy;
}

/** @type {(seconds: number, cold: number) => string} */
export const shareOfCold = (seconds, cold) => (seconds < cold / 2 ? `1/${(cold / seconds).toFixed(0)}` : `${(seconds / cold).toFixed(2)}×`);
