// Runs an app and records what really happened, as ground truth for static results.
//
//   node benches/trace.js APP_DIR > truth.json      (Node 22.15 or later)
//
// The app starts at the `main` of its package.json, and may be CommonJS, ES modules or TypeScript.
// Its own output goes to stderr. The record has three parts, with places as FILE:LINE:COLUMN in the original source:
//   calls  for each call, the functions that it reached; both are named by where they end
//   same   a sample of pairs of parameters that held one object
//   apart  a sample of pairs of parameters that held objects, but never the same one
//
// Left out, because the call site would be ambiguous: accessors, generators, optional chains,
// and base constructors reached through an implicit constructor.
import fs from "node:fs";
import module from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { instrumentOnLoad } from "./tracer/loader.js";
import { Recorder } from "./tracer/recorder.js";

const SAMPLED_PAIRS = 150;

const manifest = path.join(process.argv[2] ?? "", "package.json");
if (process.argv.length !== 3 || !fs.existsSync(manifest) || !module.registerHooks) {
  console.error("usage: node benches/trace.js APP_DIR > truth.json\nAPP_DIR must hold a package.json, and Node must be 22.15 or later.");
  process.exit(2);
}
const root = fs.realpathSync(process.argv[2]);
const { main = "main.js", type } = JSON.parse(fs.readFileSync(manifest, "utf8"));
const entry = path.join(root, main);

const recorder = new Recorder();
Object.assign(globalThis, recorder.probes());
instrumentOnLoad(root, recorder);

// Opening the real stdout stream would make a pipe non-blocking, and the write at exit would be cut short.
Object.defineProperty(process, "stdout", { value: process.stderr });
process.on("exit", () => {
  fs.writeFileSync(1, JSON.stringify({ calls: recorder.calls(), ...recorder.samplePairs(SAMPLED_PAIRS) }));
});
process.chdir(root);
// Importing a CommonJS entry would give it a reduced `require`, without `require.cache` and `require.extensions`.
if (/\.m[jt]s$/.test(entry) || type === "module") await import(pathToFileURL(entry).href);
else module.createRequire(entry)(entry);
