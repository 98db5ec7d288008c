// Measures `isopath batch` and clusters on the packages that the twelve apps install.
//
//   node benches/batch.js [PART…]
//
// PART is speed, jelly, memory, kills or cluster; the default is all. It fails if rows differ where they must not.
// ISOPATH names a binary to measure in place of a fresh release build. Reading a database needs python3.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { findApps, installApp } from "./lib/apps.js";
import { BenchError, parseCommandLine, runMain } from "./lib/cli.js";
import { OUTPUT } from "./lib/paths.js";
import { measure, median } from "./lib/process.js";
import { isopathBinary, jellyCommand } from "./lib/tools.js";

const USAGE = "usage: node benches/batch.js [speed|jelly|memory|kills|cluster…]";
const [SAMPLE, COPIES, KILLS, SMALL] = [50, 10, 20, 100_000];
const cwd = path.join(OUTPUT, "batch");

/** @typedef {{ isopath: string, packages: string[], small: string[] }} Setup */

/**
 * @param {string} database
 * @param {string} query
 * @returns {any[][]}
 */
function select(database, query) {
  const program = "import json, sqlite3, sys; print(json.dumps(sqlite3.connect(sys.argv[1]).execute(sys.argv[2]).fetchall()))";
  return JSON.parse(execFileSync("python3", ["-c", program, database, query], { cwd, encoding: "utf8", maxBuffer: Infinity }));
}

/** @param {string} database */
const contents = (database) => JSON.stringify(["projects ORDER BY name", "findings ORDER BY project, rowid"].map((table) => select(database, `SELECT * FROM ${table}`)));

/**
 * The command for a batch into a new database.
 * @param {string} isopath
 * @param {string} name
 * @param {string[]} packages
 */
function batch(isopath, name, packages) {
  fs.writeFileSync(path.join(cwd, `${name}.txt`), packages.join("\n"));
  for (const suffix of ["", "-wal", "-shm"]) fs.rmSync(path.join(cwd, `${name}.db${suffix}`), { force: true });
  return [isopath, "batch", "--list", `${name}.txt`, "--out", `${name}.db`];
}

/** @type {(isopath: string, name: string, packages: string[], workers: number) => import("./lib/process.js").Cost} */
const cost = (isopath, name, packages, workers) => measure([...batch(isopath, name, packages), "--workers", `${workers}`], { cwd, statuses: [0, 1] });

/** @param {string[]} command */
const start = ([program, ...rest], folder = cwd, output = /** @type {"ignore" | number} */ ("ignore")) => spawn(program, rest, { cwd: folder, stdio: ["ignore", output, "ignore"] });

/** @type {(claim: string, holds: boolean) => void} */
function report(claim, holds) {
  if (!holds) throw new BenchError(`not so: ${claim}`);
  console.log(claim);
}

/** @param {Setup} setup */
function speed({ isopath, packages }) {
  const [one, two] = [1, 2].map((workers) => cost(isopath, "all", packages, workers).seconds);
  const [[ok, bytes]] = select("all.db", "SELECT sum(status = 'ok'), sum(bytes) FROM projects");
  const seconds = select("all.db", "SELECT seconds FROM costs").flat();
  console.log(`${ok} of ${packages.length} packages are ok, with ${(bytes / 1e6).toFixed(0)} MB of source; the database has ${fs.statSync(path.join(cwd, "all.db")).size} bytes`);
  console.log(`one worker ${one.toFixed(1)} s, two ${two.toFixed(1)} s: ${(one / two).toFixed(2)} times as fast`);
  console.log(`a package: mean ${((1000 * one) / packages.length).toFixed(0)} ms, median ${(1000 * median(seconds)).toFixed(0)} ms, most ${Math.max(...seconds).toFixed(1)} s`);
  console.log(`again, unchanged: ${measure([isopath, "batch", "--list", "all.txt", "--out", "all.db"], { cwd, statuses: [0, 1] }).seconds.toFixed(2)} s`);
}

/** @param {Setup} setup */
async function jelly({ isopath, packages }) {
  const sample = Array.from({ length: SAMPLE }, (_, n) => packages[Math.floor((n * packages.length) / SAMPLE)]);
  // Jelly leaves out all that is under node_modules, so both tools get copies.
  const copies = sample.map((folder, n) => {
    fs.cpSync(path.join(cwd, folder), path.join(cwd, "sample", `${n}`), { recursive: true });
    return path.join("sample", `${n}`);
  });
  const [command, pending, begun] = [[...jellyCommand(), "--ignore-dependencies", "."], [...copies], performance.now()];
  await Promise.all([1, 2].map(async () => {
    for (let folder; (folder = pending.shift()); ) await once(start(command, path.join(cwd, folder)), "exit");
  }));
  const [theirs, ours] = [(performance.now() - begun) / 1000, median([1, 2, 3].map(() => cost(isopath, "sample", copies, 2).seconds))];
  console.log(`${SAMPLE} packages, two at a time: Jelly ${theirs.toFixed(1)} s, isopath ${ours.toFixed(2)} s: ${(theirs / ours).toFixed(1)} times the throughput`);
}

/** @param {Setup} setup */
function memory({ isopath, small: packages }) {
  const copies = Array.from({ length: COPIES }, (_, n) => {
    fs.rmSync(path.join(cwd, `copy${n}`), { force: true });
    fs.symlinkSync("../apps", path.join(cwd, `copy${n}`));
    return packages.map((folder) => folder.replace("../apps", `copy${n}`));
  });
  const [short, long] = [cost(isopath, "short", packages, 2), cost(isopath, "long", copies.flat(), 2)].map(({ megabytes }) => megabytes);
  console.log(`the largest process: ${short.toFixed(0)} MB, and ${long.toFixed(0)} MB on ${COPIES} times the corpus: ${(long / short).toFixed(2)} times`);
}

/** @param {Setup} setup */
async function kills({ isopath, small: packages }) {
  const [{ seconds }, command] = [cost(isopath, "whole", packages, 2), batch(isopath, "killed", packages)];
  let killed = 0;
  for (let round = 0; round < KILLS; round++) {
    const child = start(command);
    const timer = setTimeout(() => child.kill("SIGKILL"), (1500 * seconds * Math.random()) / KILLS);
    killed += (await once(child, "exit"))[1] === "SIGKILL" ? 1 : 0;
    clearTimeout(timer);
  }
  await once(start(command), "exit");
  report(`killed ${killed} times and resumed, a run has the rows of an unbroken one`, contents("killed.db") === contents("whole.db"));
}

/**
 * Runs a command as several processes on loopback, and returns the seconds and what the first printed.
 * @param {string[]} command
 * @param {number} count
 */
async function together(command, count) {
  const servers = await Promise.all(Array.from({ length: count }, async () => {
    const server = net.createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    return server;
  }));
  fs.writeFileSync(path.join(cwd, "hosts"), servers.map((server) => `127.0.0.1:${/** @type {net.AddressInfo} */ (server.address()).port}\n`).join(""));
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  const [output, begun] = [fs.openSync(path.join(cwd, "printed"), "w"), performance.now()];
  const children = servers.map((_, n) => start([...command, "--workers", "1", "--hosts", "hosts", "--process", `${n}`], cwd, n === 0 ? output : "ignore"));
  const statuses = await Promise.all(children.map(async (child) => (await once(child, "exit"))[0]));
  fs.closeSync(output);
  if (statuses.some((status) => status !== 0 && status !== 1)) throw new BenchError(`\`${command.join(" ")}\` ended with ${statuses}`);
  return { seconds: (performance.now() - begun) / 1000, printed: fs.readFileSync(path.join(cwd, "printed"), "utf8") };
}

/** @param {Setup} setup */
async function cluster({ isopath, small: packages }) {
  const rules = ".decl edge(a: number, b: number) edge(n, (n * n + k) % 1500) :- n = range(0, 1500), k = range(1, 3).\n";
  const paths = '.decl path(a: symbol, b: number) .output path\npath(cat("n", to_string(a)), b) :- edge(a, b). path(a, c) :- path(a, b), edge(b, c).\n';
  fs.writeFileSync(path.join(cwd, "paths.dl"), rules + paths);
  /** @type {[string, () => string[], () => string][]} */
  const jobs = [
    ["the corpus", () => batch(isopath, "shared", packages), () => contents("shared.db")],
    ["eslint's call graph", () => [isopath, "callgraph", "../apps/eslint/main.js", "--format", "json", "--no-cache"], () => ""],
    ["eslint's check", () => [isopath, "check", "../apps/eslint/main.js", "--deps", "--strict", "--format", "json", "--no-cache"], () => ""],
    ["`run`", () => [isopath, "run", "paths.dl", "-D", "-"], () => ""],
  ];
  for (const [name, command, stored] of jobs) {
    const [results, times] = [new Set(), /** @type {string[]} */ ([])];
    for (const count of [1, 2, 3]) {
      const { seconds, printed } = await together(command(), count);
      results.add(printed + stored());
      times.push(`${seconds.toFixed(1)} s`);
    }
    report(`${name} is the same with 1, 2 and 3 processes: ${times.join(", ")}`, results.size === 1);
  }
}

runMain(async () => {
  const [all, { positionals }] = [Object.entries({ speed, jelly, memory, kills, cluster }), parseCommandLine(USAGE, {})];
  const parts = all.filter(([name]) => positionals.length === 0 || positionals.includes(name));
  if (parts.length < positionals.length) throw new BenchError(USAGE);
  fs.mkdirSync(cwd, { recursive: true });
  const packages = findApps([]).filter(({ group }) => group === "apps").flatMap((app) => {
    installApp(app);
    const folders = Object.keys(JSON.parse(fs.readFileSync(path.join(app.source, "package-lock.json"), "utf8")).packages);
    return folders.filter((folder) => folder && fs.existsSync(path.join(app.folder, folder))).map((folder) => path.relative(cwd, path.join(app.folder, folder)));
  });
  // The few large packages would take most of the time, and would hide any growth in memory.
  const size = (/** @type {string} */ folder) => {
    const files = fs.readdirSync(path.join(cwd, folder), { recursive: true, encoding: "utf8" }).filter((file) => /\.[cm]?[jt]s$/.test(file));
    return files.reduce((sum, file) => sum + fs.statSync(path.join(cwd, folder, file)).size, 0);
  };
  const setup = { isopath: isopathBinary(), packages, small: packages.filter((folder) => size(folder) < SMALL) };
  console.log(`${packages.length} packages, of which ${setup.small.length} are small`);
  for (const [, part] of parts) await part(setup);
  return 0;
});
