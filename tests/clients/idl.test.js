// The web platform's own definitions, from the package @webref/idl.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import test from "node:test";

const IDL = path.dirname(createRequire(import.meta.url).resolve("@webref/idl"));
const SCRIPT = `
const list = document.getElementById("list");
if (list !== null && document.body) {
  const item = document.createElement("li");
  item.textContent = document.body.title;
  item.classList.add("new");
  list.appendChild(item);
  list.addEventListener("click", (event) => {
    event.preventDefault();
    if (event.target instanceof HTMLInputElement) localStorage.setItem("last", event.target.value.trim());
  }, { once: true });
  for (const child of list.children) child.setAttribute("from", location.href);
}
`;

function check(source, idl) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"));
  fs.writeFileSync(path.join(cwd, "page.js"), source);
  const options = ["check", "--no-cache", "--format", "json", ...idl.flatMap((name) => ["--idl", path.join(IDL, name)])];
  const { stdout } = spawnSync(process.env.ISOPATH, options, { cwd });
  fs.rmSync(cwd, { recursive: true });
  return JSON.parse(stdout).findings.map((finding) => `${finding.code} ${/did you mean `(.*)`/.exec(finding.message)?.[1]}`);
}

for (const idl of [["dom.idl", "html.idl"], ["."]]) {
  for (const [firstLine, code] of [["// @fluid", "missing-member"], ["// plain", "missing-property"]]) {
    test(`only a misspelt member is refused, in ${firstLine} code with ${idl}`, () => {
      assert.deepEqual(check(firstLine + SCRIPT, idl), []);
      assert.deepEqual(check(firstLine + SCRIPT.replace("appendChild", "apendChild"), idl), [`${code} appendChild`]);
    });
  }
}
