// The benchmark's apps. Each is a pinned npm package and a driver, which its package.json names as `main`.
import fs from "node:fs";
import path from "node:path";
import { BenchError } from "./cli.js";
import { filesIn, installPackage, makeIfStale, npmCi } from "./install.js";
import { BENCHES, OUTPUT, REPOSITORY } from "./paths.js";
import { run } from "./process.js";
import { pinnedNode } from "./tools.js";

/**
 * @typedef {object} App
 * @property {string} name
 * @property {string} group the folder of benches/ that holds it
 * @property {string} entry the driver's file name
 * @property {string | undefined} style how the package is written or built
 * @property {{ recall: number, precision: number, pooled: number }} [floors] the least scores that pass
 * @property {string} source its folder in the repository
 * @property {string} folder where it is installed
 */

export const GROUPS = ["apps", "more-apps", "held-out"];

/**
 * @param {string[]} names none means all
 * @returns {App[]}
 */
export function findApps(names) {
  const apps = GROUPS.flatMap(appsIn);
  if (names.length === 0) return apps;
  return [...new Set(names)].map((name) => {
    const found = apps.find((app) => app.name === name);
    if (!found) throw new BenchError(`no app is named "${name}"; the apps are ${apps.map((app) => app.name).join(", ")}`);
    return found;
  });
}

/** @param {string} group */
function appsIn(group) {
  const folders = fs.readdirSync(path.join(BENCHES, group), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders.map((entry) => entry.name).toSorted().map((name) => {
    const source = path.join(BENCHES, group, name);
    const { main, description, floors } = JSON.parse(fs.readFileSync(path.join(source, "package.json"), "utf8"));
    return { name, group, entry: main, style: description, floors, source, folder: path.join(OUTPUT, group, name) };
  });
}

/** @param {App} app */
export function installApp(app) {
  installPackage(app.source, app.folder);
}

/**
 * Records a run of an installed app, unless the last record is still good.
 * @param {App} app
 * @returns {string} the file that holds the record
 */
export function traceApp(app) {
  const truth = `${app.folder}.truth.json`;
  const tracer = path.join(BENCHES, "trace.js");
  const tracerFiles = [tracer, ...filesIn(path.join(BENCHES, "tracer")), ...filesIn(path.join(BENCHES, "tools", "node"))];
  makeIfStale(truth, [...filesIn(app.source), ...tracerFiles], () => {
    if (!fs.existsSync(path.join(REPOSITORY, "node_modules", "@sveltejs", "acorn-typescript"))) npmCi(REPOSITORY);
    const node = pinnedNode();
    console.error(`tracing ${app.name}`);
    run([node, tracer, app.folder], { cwd: app.folder, stdout: truth });
  });
  return truth;
}
