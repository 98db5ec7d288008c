// Real builds with real bundlers. ISOPATH names the binary.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { on } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { rollup, watch } from "rollup";
import { build, createLogger, createServer } from "vite";
import isopath from "../dist/index.js";

const DOOR = "export const door = { open() {} };\n";
const main = (method) => `import { door } from "./door.js";\ndoor.${method}();\n`;
const LIMIT = { timeout: 120_000 };

/** A project whose `binary` notes the process id of each server that it starts. */
function project(t, method) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "isopath plugin ")));
  t.after(() => fs.rmSync(root, { recursive: true, force: true }));
  const at = (name) => path.join(root, name);
  const write = (name, text) => fs.writeFileSync(at(name), text);
  write("door.js", DOOR);
  write("main.js", main(method));
  write("index.html", '<script type="module" src="./main.js"></script>');
  write("pids", "");
  const script = `#!/bin/sh\necho $$ >> "${at("pids")}"\nexec "${process.env.ISOPATH ?? "isopath"}" "$@"\n`;
  fs.writeFileSync(at("isopath"), script, { mode: 0o755 });
  const servers = () => fs.readFileSync(at("pids"), "utf8").split("\n").filter(Boolean).map(Number);
  return { root, at, write, servers, plugin: (options) => isopath({ binary: at("isopath"), ...options }) };
}

async function until(holds) {
  for (let tries = 0; !holds(); tries++) {
    assert.ok(tries < 3000, `gave up on ${holds}`);
    await sleep(20);
  }
}

function hasEnded(pid) {
  try {
    return !process.kill(pid, 0);
  } catch {
    return true;
  }
}

/** Each call gives the outcome of a watcher's next build: "built", or the error's message. */
function outcomes(watcher) {
  const events = on({ on: (name, listener) => watcher.on(name, listener), removeListener() {} }, "event");
  return async () => {
    let outcome = "built";
    for (;;) {
      const [event] = (await events.next()).value;
      if (event.code === "ERROR") outcome = event.error.message;
      if (event.code === "END") return outcome;
    }
  };
}

/** Saves until the watcher, which starts a moment after the build ends, shows the wanted outcome. */
async function saveUntil(next, save, wanted) {
  const saving = setInterval(save, 500);
  try {
    while (!wanted.test(await next()));
  } finally {
    clearInterval(saving);
  }
}

test("an error fails a Rollup build, with its place and source", LIMIT, async (t) => {
  const { at, plugin, servers } = project(t, "opne");
  await assert.rejects(rollup({ input: at("main.js"), plugins: [plugin()] }), (error) => {
    assert.match(error.message, /`door` has no property `opne`; did you mean `open`\?/);
    assert.deepEqual([error.pluginCode, error.loc], ["missing-property", { file: at("main.js"), line: 2, column: 5 }]);
    assert.equal(error.frame, "2: door.opne();\n        ^^^^");
    return true;
  });
  await until(() => servers().every(hasEnded));
});

test("with failOnError off, it is a warning", LIMIT, async (t) => {
  const { at, plugin } = project(t, "opne");
  const codes = [];
  await rollup({ input: at("main.js"), plugins: [plugin({ failOnError: false })], onwarn: (log) => codes.push(log.pluginCode) });
  assert.deepEqual(codes, ["missing-property"]);
});

test("a missing binary, a missing entry and bad settings are named", LIMIT, async (t) => {
  const { at, write, plugin } = project(t, "open");
  const fails = (options, message) => assert.rejects(rollup({ input: at("main.js"), plugins: [plugin(options)] }), message);
  await fails({ binary: at("nowhere") }, /cannot run `.*nowhere`/);
  await fails({ entries: [at("gone.js")] }, /gone\.js: no such file/);
  write("isopath.toml", "entrees = []");
  await fails({}, /isopath\.toml:1:1/);
});

const WATCHERS = {
  Rollup: ({ at, plugin }) => watch({ input: at("main.js"), output: { dir: at("dist") }, logLevel: "silent", plugins: [plugin()] }),
  Vite: ({ root, plugin }) =>
    build({ root, logLevel: "silent", plugins: [plugin({ entries: ["main.js"] })], build: { watch: {} } }),
};

for (const [name, start] of Object.entries(WATCHERS)) {
  test(`${name} in watch mode follows edits with one server, and replaces one that is killed`, LIMIT, async (t) => {
    const made = project(t, "open");
    const { write, servers } = made;
    const watcher = await start(made);
    t.after(() => watcher.close());
    const next = outcomes(watcher);
    assert.equal(await next(), "built");

    await saveUntil(next, () => write("door.js", DOOR.replace("open", "unlock")), /no property `open`/);
    await saveUntil(next, () => write("main.js", main("unlock")), /^built$/);
    assert.equal(servers().length, 1);

    process.kill(servers()[0], "SIGKILL");
    await saveUntil(next, () => write("main.js", main("knock")), /no property `knock`/);
    assert.equal(servers().length, 2);
    await watcher.close();
    await until(() => servers().every(hasEnded));
  });
}

test("Vite's dev server logs findings, and covers the page while there is an error", LIMIT, async (t) => {
  const { root, write, plugin, servers } = project(t, "opne");
  const [lines, sent] = [[], []];
  const customLogger = { ...createLogger("silent"), error: (line) => lines.push(line), info: (line) => lines.push(line) };
  const server = await createServer({ root, customLogger, plugins: [plugin()], server: { middlewareMode: true, ws: false } });
  t.after(() => server.close());
  server.ws.send = (message) => sent.push(message);

  await until(() => sent.length > 0);
  assert.match(lines.join("\n"), /\[isopath\] main\.js:2:6: error\[missing-property\]/);
  assert.deepEqual([sent[0].type, sent[0].err.loc.line], ["error", 2]);

  write("main.js", main("open"));
  await until(() => lines.includes("[isopath] no findings"));
  assert.deepEqual(sent.at(-1), { type: "update", updates: [] });
  await server.close();
  assert.equal(servers().length, 1);
  await until(() => servers().every(hasEnded));
});

test("an inline plugin goes on checking after the dev server restarts", LIMIT, async (t) => {
  const { root, write, plugin, servers } = project(t, "opne");
  const lines = [];
  const customLogger = { ...createLogger("silent"), error: (line) => lines.push(line), info: (line) => lines.push(line) };
  const server = await createServer({ root, customLogger, plugins: [plugin()], server: { middlewareMode: true, ws: false } });
  t.after(() => server.close());
  await until(() => lines.some((line) => line.includes("`opne`")));
  await server.restart();
  await until(() => servers().length === 2 && hasEnded(servers()[0]));
  write("main.js", main("shut"));
  await until(() => lines.some((line) => line.includes("`shut`")));
  await server.close();
  await until(() => servers().every(hasEnded));
});

test("the packed plugin installs and runs", LIMIT, async (t) => {
  const { root, at, write } = project(t, "opne");
  // The npm that runs these tests passes on its own folder and workspace.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_(local_prefix|workspace)/i.test(name)));
  const npm = (cwd, ...words) => execFileSync("npm", [...words, "--silent"], { cwd, env, encoding: "utf8" }).trim();
  const archive = npm(new URL("..", import.meta.url), "pack", "--pack-destination", root);
  write("package.json", "{}");
  npm(root, "install", "--offline", "--no-audit", "--no-fund", `./${archive}`);
  write("installed.mjs", 'export { default } from "rollup-plugin-isopath";');
  const { default: installed } = await import(pathToFileURL(at("installed.mjs")).href);
  await assert.rejects(rollup({ input: at("main.js"), plugins: [installed({ binary: at("isopath") })] }), /did you mean `open`/);
});
