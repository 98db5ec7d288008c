// SARIF logs, under the reader of the format's own SDK. ISOPATH names the binary.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import multitool from "@microsoft/sarif-multitool";

// Its install script would do this.
fs.chmodSync(multitool, 0o755);

const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"));
after(() => fs.rmSync(cwd, { recursive: true }));

const run = (program, ...words) => spawnSync(program, words, { cwd, encoding: "utf8", env: { ...process.env, DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1" } });
const runOf = (name) => JSON.parse(fs.readFileSync(path.join(cwd, name), "utf8")).runs[0];
const prints = ({ results }) => results.map(({ partialFingerprints }) => Object.values(partialFingerprints)[0]);

function check(source, name) {
  fs.writeFileSync(path.join(cwd, "main.js"), source);
  fs.writeFileSync(path.join(cwd, name), run(process.env.ISOPATH, "check", "main.js", "--format", "sarif", "--no-cache").stdout);
  return runOf(name);
}

test("a log is valid, has help for each rule, and doubles its braces", () => {
  const { tool, results } = check("({ a: 0 }).b();", "braces.sarif");
  assert.match(results[0].message.text, /\{\{ a: 0 \}\}/);
  assert.ok(tool.driver.rules.every(({ help, shortDescription }) => help.text.length > shortDescription.text.length));
  const validated = run(multitool, "validate", "braces.sarif", "--output", "verdict.sarif", "--level", "Error");
  assert.equal(validated.status, 0, validated.stdout);
  assert.deepEqual(runOf("verdict.sarif").results ?? [], []);
});

test("a finding keeps its fingerprint when its line moves", () => {
  const twice = "export function a() {\n[].psuh();\n}\nexport function b() {\n[].psuh();\n}\n";
  const before = prints(check(twice, "before.sarif"));
  const moved = prints(check(`\n\nexport function c() {\n[].pusj();\n}\n${twice.replaceAll("[]", "    []")}`, "after.sarif"));
  assert.equal(new Set(moved).size, 3);
  assert.deepEqual(moved.slice(1), before);

  const matched = run(multitool, "match-results-forward", "after.sarif", "--previous", "before.sarif", "--output-file-path", "matched.sarif");
  assert.equal(matched.status, 0, matched.stdout);
  const fresh = runOf("matched.sarif").results.filter(({ baselineState }) => ["new", "absent"].includes(baselineState));
  assert.deepEqual(fresh.map(({ message }) => /`(p\w+)`/.exec(message.text)[1]), ["pusj"]);
});
