// The models of built-ins, against the members that the running Node really has. ISOPATH names the binary.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { builtinModules, createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";

const require = createRequire(import.meta.url);
process.removeAllListeners("warning");

const SUBJECTS = [
  ...Object.getOwnPropertyNames(globalThis).filter((name) => name !== "localStorage" && name !== "undefined"),
  ...builtinModules.filter((name) => /^[a-z/]+$/.test(name)).map((name) => `require("node:${name}")`),
  ...["Map", "Set", "WeakMap", "WeakSet", "Date", "Error"].map((name) => `new ${name}()`),
  ...["Readable", "Writable", "Transform"].map((name) => `new (require("node:stream").${name})()`),
  ...'[] "" 1 1n true /a/ {} Symbol() Promise.resolve() [].values() (async function*(){})() new WeakRef({})'.match(/(new |\(async )?\S+/g),
  'new (require("node:events"))()',
  'new (require("node:http").ServerResponse)({})',
];

function* usesOf(subject) {
  const value = new Function("require", `return (${subject})`)(require);
  for (let holder = Object(value); holder; holder = Object.getPrototypeOf(holder)) {
    for (const key of Reflect.ownKeys(holder)) {
      const member = Object.getOwnPropertyDescriptor(holder, key).value;
      const written = typeof key === "string" ? JSON.stringify(key) : key.description?.match(/^Symbol\.\w+$/)?.[0];
      if (written && member !== null && member !== undefined) yield `(${subject})[${written}]${typeof member === "function" ? "()" : ".valueOf"};`;
    }
  }
}

test("no real member of a built-in is reported, and one that is not there is", (t) => {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-builtins-"));
  t.after(() => fs.rmSync(root, { recursive: true }));
  const lines = ["Math.absent();", ...new Set(SUBJECTS.flatMap((subject) => [...usesOf(subject)]))];
  fs.writeFileSync(path.join(root, "main.cjs"), lines.map((line) => `if (process.argv[9]) ${line}\n`).join(""));
  const { stdout } = spawnSync(process.env.ISOPATH ?? "isopath", ["check", root, "--no-cache", "--format", "json"], { encoding: "utf8" });
  assert.deepEqual(JSON.parse(stdout).findings.map(({ line }) => lines[line - 1]), [lines[0]]);
});
