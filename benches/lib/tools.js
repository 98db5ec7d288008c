// Finds, builds or installs the programs that the benchmarks run.
import fs from "node:fs";
import path from "node:path";
import { BenchError } from "./cli.js";
import { installPackage } from "./install.js";
import { BENCHES, OUTPUT, REPOSITORY } from "./paths.js";
import { run } from "./process.js";

const JELLY_TIME_LIMIT_SECONDS = 240;

/** The binary that `ISOPATH` names, or else a fresh release build. */
export function isopathBinary() {
  const named = process.env.ISOPATH;
  if (named) {
    // Commands run in other folders, so a relative path must be fixed now. A bare name is looked up on PATH.
    const binary = named.includes(path.sep) ? path.resolve(named) : named;
    run([binary, "--version"], { cwd: REPOSITORY });
    return binary;
  }
  console.error("building isopath");
  run(["cargo", "build", "--release"], { cwd: REPOSITORY });
  return path.resolve(REPOSITORY, process.env.CARGO_TARGET_DIR ?? "target", "release", "isopath");
}

/**
 * @param {string} isopath
 * @param {string[]} entries
 */
export function callgraphCommand(isopath, ...entries) {
  return [isopath, "callgraph", ...entries, "--format", "jelly", "--no-cache"];
}

/** The tracer and Jelly both need Node 22. Pinning it also keeps traces the same from machine to machine. */
export function pinnedNode() {
  const binary = path.join(installTool("node"), "node_modules", ".bin", "node");
  if (!fs.existsSync(binary)) throw new BenchError(`benches/tools/node has no Node for ${process.platform}-${process.arch}`);
  return binary;
}

/** The start of a command line that runs Jelly. */
export function jellyCommand() {
  // Node's default heap is too small for Jelly on webpack.
  const jelly = [pinnedNode(), "--max-old-space-size=12288", path.join(installTool("jelly"), "node_modules", ".bin", "jelly")];
  return [...jelly, "-b", ".", "-i", String(JELLY_TIME_LIMIT_SECONDS)];
}

/** @param {string} name */
export function installTool(name) {
  return installPackage(path.join(BENCHES, "tools", name), path.join(OUTPUT, "tools", name));
}
