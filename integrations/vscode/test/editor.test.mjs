// The packed extension in code-server, which is VS Code in a browser. It finds the isopath that npm has installed in the project.
// Needs CODE_SERVER, CHROMIUM, and PACKAGES, the folder that packaging/build.js fills.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";

const { CODE_SERVER, CHROMIUM, PACKAGES } = process.env;
/** They keep the editor off the network. */
const SETTINGS = {
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
  "npm.fetchOnlinePackageInfo": false,
  "telemetry.telemetryLevel": "off",
  "typescript.disableAutomaticTypeAcquisition": true,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
};

const packed = (pattern) => fs.readdirSync(PACKAGES).filter((name) => pattern.test(name)).map((name) => path.join(PACKAGES, name));

async function openEditor(t, source) {
  const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "isopath-")));
  const project = path.join(home, "project");
  fs.mkdirSync(project);
  fs.mkdirSync(path.join(home, "data/User"), { recursive: true });
  fs.writeFileSync(path.join(home, "data/User/settings.json"), JSON.stringify(SETTINGS));
  fs.writeFileSync(path.join(project, "package.json"), "{}");
  fs.writeFileSync(path.join(project, "main.js"), source);
  execFileSync("npm", ["install", "--silent", "--offline", "--no-audit", ...packed(/^isopath-.*\.tgz$/)], { cwd: project });

  // It needs the Node.js that was installed beside it.
  const PATH = [path.dirname(CODE_SERVER), process.env.PATH].join(path.delimiter);
  const env = { ...process.env, PATH, XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, EXTENSIONS_GALLERY: "{}" };
  const flags = ["--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")];
  execFileSync(CODE_SERVER, [...flags, "--install-extension", ...packed(/\.vsix$/)], { env });
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"];
  const server = spawn(CODE_SERVER, [...flags, ...quiet, "--auth", "none", "--bind-addr", "127.0.0.1:0"], { env, detached: true });
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-background-networking", "--disable-component-update"] });
  t.after(async () => {
    await browser.close();
    process.kill(-server.pid, "SIGKILL");
    fs.rmSync(home, { recursive: true, maxRetries: 5 });
  });
  const address = await new Promise((resolve, reject) => {
    server.on("exit", reject).stdout.on("data", (said) => /http:\S+/.test(said) && resolve(/http:\S+/.exec(said)[0]));
  });
  const page = await browser.newPage();
  page.setDefaultTimeout(90_000);
  await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
  await page.goto(`${address}?folder=${project}`);
  await page.getByRole("treeitem", { name: "main.js" }).dblclick();
  return page;
}

test("the editor shows a finding, and its quick fix ends it", { timeout: 300_000 }, async (t) => {
  const page = await openEditor(t, "const door = { open() {} };\ndoor.opne();\n");
  await page.locator(".squiggly-error").waitFor({ state: "attached" });
  await page.keyboard.press("F8");
  assert.match(await page.locator(".marker-widget").innerText(), /did you mean `open`.*isopath/s);
  await page.keyboard.press("Escape");
  // The editor drops a request for fixes when it makes one of its own.
  const fix = page.locator(".action-widget").getByText("Change to `open`");
  while (!(await fix.isVisible())) {
    await page.keyboard.press("Control+.");
    await page.waitForTimeout(1500);
  }
  await page.keyboard.press("Enter");
  await page.locator(".view-line", { hasText: "door.open();" }).waitFor();
  await page.locator(".squiggly-error").waitFor({ state: "detached" });
});
