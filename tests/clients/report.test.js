// The page of `isopath report`, in headless Chromium. SCREENSHOT names a file for a picture of it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const SHOP = fileURLToPath(new URL("../../examples/shop", import.meta.url));
const executablePath = process.env.CHROMIUM;
assert.ok(executablePath, "this test needs CHROMIUM, which tools/browser prints");

const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-component-update"] });
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"));
after(() => browser.close().then(() => fs.rmSync(folder, { recursive: true })));

const isopath = (cwd, ...words) => spawnSync(process.env.ISOPATH, [...words, "--no-cache"], { cwd, encoding: "utf8" });

/** The page, and all that it did but load itself. */
async function open(cwd) {
  const [out, page, events] = [path.join(folder, "report.html"), await browser.newPage({ viewport: { width: 1280, height: 640 } }), []];
  assert.equal(isopath(cwd, "report", "--out", out).status, 1);
  page.on("pageerror", (error) => events.push(error)).on("dialog", (dialog) => events.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.isNavigationRequest() || events.push(request.url()));
  await page.goto(pathToFileURL(out).href);
  return { page, events };
}

async function click(page, line, text) {
  await page.locator(`[data-line="${line}"] .place`).getByText(text, { exact: true }).first().click();
  await page.locator(`[data-line="${line}"] .chosen`).getByText(text, { exact: true }).waitFor();
}

test("a click on a path shows what the commands say of it", async () => {
  const { page, events } = await open(SHOP);
  assert.match(await page.locator("#findings").innerText(), /missing-property.*relaese.*src\/shop\.js:32:22/s);
  assert.match(await page.locator('[data-line="32"] + .remark').innerText(), /did you mean `release`/);

  await click(page, 35, "order");
  const { must, may, created } = JSON.parse(isopath(SHOP, "alias", "src/shop.js:35:5", "--format", "json").stdout);
  assert.ok(must.length > 0 && may.length > 0 && created.length > 0);
  for (const [id, expected] of Object.entries({ must, may, created })) {
    assert.deepEqual((await page.locator(`#${id} code`).allTextContents()).toSorted(), expected.map((it) => it.path).toSorted(), id);
  }
  assert.equal(await page.locator("#type").textContent(), isopath(SHOP, "type", "src/shop.js:35:5").stdout.trimEnd());
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await page.locator("#may a", { hasText: "order.js" }).first().click();
  await page.locator("#source h3", { hasText: "src/order.js" }).waitFor();
  assert.deepEqual(events, []);
});

test("the picture has the modules, and leads to their source", async () => {
  const { page, events } = await open(SHOP);
  await page.getByRole("button", { name: "Call graph" }).click();
  assert.deepEqual(await page.locator(".node.flagged").allTextContents(), ["shop.js"]);
  assert.ok((await page.locator(".edge title").allTextContents()).some((title) => title.startsWith("shop.js → inventory.js")));
  await page.locator(".node", { hasText: "payments.js" }).click();
  await page.locator("#source h3", { hasText: "src/payments.js" }).waitFor();
  assert.deepEqual(events, []);
});

test("source text and names stay text", async () => {
  const [cwd, markup] = [fs.mkdtempSync(path.join(folder, "app")), "</script><img src=x onerror=alert(1)><!--<script>"];
  const lines = [`const é = { "${markup}"() {} }; /* SCRIPT */ "DATA"; "😀"; const same = é;`, `same["${markup}"](); same["${markup}!"]();`];
  fs.writeFileSync(path.join(cwd, "<img src=x onerror=alert(2)>&#+%.js"), lines.join("\r\n"));
  const { page, events } = await open(cwd);
  assert.deepEqual(await page.locator(".line").allTextContents(), lines);
  await click(page, 1, "same");
  assert.ok((await page.locator("#type").textContent()).includes(markup));
  assert.deepEqual([await page.locator("img").count(), events], [0, []]);
});
