// Builds all packages for this platform into target/packages: node packaging/build.js [--debug]
// Needs Rust, Node.js and pip. It publishes nothing.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

const MATURIN = "maturin==1.17.3";

const isWindows = process.platform === "win32";
const root = path.resolve(import.meta.dirname, "..");
const target = path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target");
const [out, staging] = ["packages", "staging"].map((name) => path.join(target, name));
const executable = isWindows ? "isopath.exe" : "isopath";

/**
 * @param {string} program
 * @param {string[]} words
 */
function run(program, ...words) {
  // On Windows npm is a batch file, which only a shell runs.
  const shell = isWindows && program === "npm";
  execFileSync(program, shell ? words.map((word) => `"${word}"`) : words, { cwd: root, stdio: "inherit", shell });
}

/** @param {string} folder */
function manifestOf(folder) {
  return JSON.parse(fs.readFileSync(path.join(root, folder, "package.json"), "utf8"));
}

/** The packages are released together, and the launcher names its executables by version. */
function agreedVersion() {
  const version = /^version = "(.*)"/m.exec(fs.readFileSync(path.join(root, "Cargo.toml"), "utf8"))?.[1];
  for (const folder of ["packaging/npm", "integrations/rollup-plugin-isopath", "integrations/vscode"]) {
    const manifest = manifestOf(folder);
    const other = [manifest.version, ...Object.values(manifest.optionalDependencies ?? {})].find((own) => own !== version);
    if (other) throw new Error(`${folder}/package.json has the version ${other}, and Cargo.toml has ${version}`);
  }
  return version;
}

/**
 * @param {{ name: string, [field: string]: unknown }} manifest
 * @param {string[]} files
 */
function pack(manifest, files) {
  const folder = path.join(staging, manifest.name);
  fs.mkdirSync(folder, { recursive: true });
  for (const file of [...files, "packaging/README.md", "LICENSE-APACHE", "LICENSE-MIT"]) {
    fs.copyFileSync(path.resolve(root, file), path.join(folder, path.basename(file)));
  }
  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify(manifest, null, 2));
  run("npm", "pack", "--silent", "--pack-destination", out, folder);
}

const { debug } = parseArgs({ options: { debug: { type: "boolean" } } }).values;
const version = agreedVersion();
for (const folder of [out, staging]) fs.rmSync(folder, { recursive: true, force: true });

const tools = path.join(target, MATURIN.replace("==", "-"));
if (!fs.existsSync(tools)) run(isWindows ? "python" : "python3", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--target", tools, MATURIN);
run(path.join(tools, "bin", "maturin"), "build", "--quiet", "--profile", debug ? "dev" : "release", "--out", out);

const { platform, arch } = process;
const launcher = manifestOf("packaging/npm");
const forPlatform = {
  name: `@isopath/${platform}-${arch}`,
  version,
  description: `The executable of isopath for ${platform} on ${arch}.`,
  license: launcher.license,
  os: [platform],
  cpu: [arch],
  libc: platform === "linux" ? ["glibc"] : undefined,
  preferUnplugged: true,
};
pack(forPlatform, [path.join(target, debug ? "debug" : "release", executable)]);
pack(launcher, ["packaging/npm/index.js", "packaging/npm/launch.js"]);

if (!fs.existsSync(path.join(root, "node_modules"))) run("npm", "ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund");
run("npm", "pack", "--silent", "--pack-destination", out, "--workspace", "rollup-plugin-isopath");
run("npm", "run", "--silent", "pack", "--workspace", "isopath-vscode", "--", "--out", out);
