// Installs pinned npm packages, and skips work whose inputs have not changed.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { run } from "./process.js";

/**
 * Calls `make`, unless `target` was already made from files with the same contents.
 * @param {string} target
 * @param {string[]} inputs
 * @param {() => void} make
 */
export function makeIfStale(target, inputs, make) {
  const stamp = path.join(path.dirname(target), `.${path.basename(target)}.stamp`);
  const digest = inputs.reduce((hash, file) => hash.update(fs.readFileSync(file)), createHash("sha256")).digest("hex");
  if (fs.existsSync(target) && fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === digest) return;
  // Without a stamp, a target that an interruption left half made is made again.
  fs.rmSync(stamp, { force: true });
  make();
  fs.writeFileSync(stamp, digest);
}

/** @param {string} folder */
export function filesIn(folder) {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map((entry) => path.join(folder, entry.name)).toSorted();
}

/**
 * @param {string} folder
 * @param {string[]} flags
 */
export function npmCi(folder, ...flags) {
  console.error(`installing ${path.relative(".", folder) || "the development tools"}`);
  run(["npm", "ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund", ...flags], { cwd: folder });
}

/**
 * Copies the package in `source` to `target`, and installs its dependencies there.
 * Its package.json may have `copyAfterInstall`, which maps a new folder to the installed folder to copy into it.
 * @param {string} source
 * @param {string} target
 */
export function installPackage(source, target) {
  const files = filesIn(source);
  makeIfStale(target, files, () => {
    fs.rmSync(target, { recursive: true, force: true });
    fs.mkdirSync(target, { recursive: true });
    for (const file of files) fs.copyFileSync(file, path.join(target, path.basename(file)));
    npmCi(target);
    const { copyAfterInstall = {} } = JSON.parse(fs.readFileSync(path.join(target, "package.json"), "utf8"));
    for (const [to, from] of Object.entries(copyAfterInstall)) {
      fs.cpSync(path.join(target, from), path.join(target, to), { recursive: true });
    }
  });
  return target;
}
