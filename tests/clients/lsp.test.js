// The language server, under the JSON-RPC client that VS Code uses. ISOPATH names the binary.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { createMessageConnection, ProgressType } from "vscode-jsonrpc/node";

const DOOR = "export const door = {\n  open() { creak(); },\n};\nfunction creak() {}\n";
const MAIN = 'import { door } from "./door.js";\nconst same = door, other = {};\n/* 😀 */ same.open();\n';
const LIMIT = { timeout: 120_000 };

const range = (line, from, to) => ({ start: { line, character: from }, end: { line, character: to } });

async function until(holds) {
  for (let tries = 0; !holds(); tries++) {
    assert.ok(tries < 3000, `gave up on ${holds}`);
    await sleep(20);
  }
}

async function start(t, prepare = () => ({})) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "isopath é lsp ")));
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  };
  write("door.js", DOOR);
  write("main.js", MAIN);
  const child = spawn(process.env.ISOPATH ?? "isopath", ["lsp"], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = createMessageConnection(child.stdout, child.stdin);
  t.after(() => {
    connection.dispose();
    child.kill();
    fs.rmSync(root, { recursive: true });
  });
  const published = new Map();
  connection.onNotification("textDocument/publishDiagnostics", (params) => published.set(params.uri, params));
  connection.listen();
  const uri = (name) => pathToFileURL(path.join(root, name)).href;
  await connection.sendRequest("initialize", { processId: null, rootUri: uri(""), capabilities: {}, ...prepare({ write, uri, connection }) });
  await connection.sendNotification("initialized", {});
  const notify = (event, name, more, rest) =>
    connection.sendNotification(`textDocument/did${event}`, { textDocument: { uri: uri(name), ...more }, ...rest });
  return {
    child, connection, uri, write, notify, published,
    open: (name, text) => notify("Open", name, { languageId: "javascript", version: 1, text }),
    type: (name, version, at, text) => notify("Change", name, { version }, { contentChanges: [{ range: at, text }] }),
    at: (method, name, line, character) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uri(name) }, position: { line, character } }),
    shows: (name, codes) => until(() => String(published.get(uri(name))?.diagnostics.map(({ code }) => code)) === String(codes)),
  };
}

test("diagnostics follow the keys, in every file that an edit reaches", LIMIT, async (t) => {
  const { open, type, notify, shows, published, uri } = await start(t);
  await open("main.js", MAIN);
  await shows("main.js", []);
  await type("main.js", 2, range(2, 16, 18), "ne");
  await shows("main.js", ["missing-property"]);
  const { version, diagnostics: [found] } = published.get(uri("main.js"));
  assert.deepEqual([version, found.range, found.severity], [2, range(2, 14, 18), 1]);
  assert.match(found.message, /did you mean `open`/);

  await notify("Close", "main.js");
  await shows("main.js", []);
  await open("door.js", DOOR);
  await type("door.js", 2, range(1, 2, 6), "shut");
  await shows("main.js", ["missing-property"]);
});

test("a finding's steps are its related information", LIMIT, async (t) => {
  const { open, shows, published, uri } = await start(t);
  await open("door.js", "export const width = (door) => door.width;\n");
  await open("main.js", 'import { width } from "./door.js";\nwidth({});\nexport const later = () => width();\n');
  await shows("door.js", ["nullish-access"]);
  const [{ severity, relatedInformation }] = published.get(uri("door.js")).diagnostics;
  const step = { location: { uri: uri("main.js"), range: range(2, 27, 34) }, message: "`width()` leaves the argument out" };
  assert.deepEqual([severity, relatedInformation], [2, [step]]);
});

test("a component's script has findings at its own positions", LIMIT, async (t) => {
  const { open, shows, published, uri, at } = await start(t);
  await open("Door.vue", '<template>é {{ door }}</template><script setup>\nimport { door } from "./door.js";\ndoor.opne();\n</script>');
  await shows("Door.vue", ["missing-property"]);
  assert.deepEqual(published.get(uri("Door.vue")).diagnostics[0].range, range(2, 5, 9));
  assert.match(JSON.stringify(await at("hover", "Door.vue", 0, 16)), /open/);
});

test("a half-typed file lights up alone", LIMIT, async (t) => {
  const { open, type, shows, published, uri, at } = await start(t);
  await open("door.js", DOOR);
  await type("door.js", 2, range(0, 20, 21), "(");
  await shows("door.js", ["syntax"]);
  assert.match((await at("hover", "main.js", 2, 9)).contents.value, /"open"/);
  assert.equal(await at("hover", "door.js", 0, 14), null);
  assert.equal(published.get(uri("main.js")), undefined);
});

test("changes on disk are seen without the editor's help", LIMIT, async (t) => {
  const { open, write, shows } = await start(t);
  await open("main.js", MAIN);
  await shows("main.js", []);
  write("door.js", "export const gate = {};");
  await shows("main.js", ["missing-export"]);
});

test("hover shows the type and the aliases, and highlights mark them", LIMIT, async (t) => {
  const { at } = await start(t);
  const hover = await at("hover", "main.js", 2, 10);
  assert.deepEqual(hover.range, range(2, 9, 13));
  assert.match(hover.contents.value, /same: \{.*"open".*\*\*Created at\*\* `.*door\.js:1:21`.*\*\*Same as\*\* `door`/s);
  const marked = (await at("documentHighlight", "main.js", 2, 10)).map(({ range: { start: from } }) => `${from.line}:${from.character}`);
  assert.deepEqual(marked.toSorted(), ["0:9", "1:13", "1:6", "2:9"]);
  assert.equal(await at("hover", "main.js", 1, 2), null);
});

test("a call leads to its callee, and the hierarchy goes both ways", LIMIT, async (t) => {
  const { at, connection, uri } = await start(t);
  assert.deepEqual(await at("definition", "main.js", 2, 15), [{ uri: uri("door.js"), range: range(1, 2, 21) }]);
  const [item] = await at("prepareCallHierarchy", "door.js", 1, 3);
  const [incoming] = await connection.sendRequest("callHierarchy/incomingCalls", { item });
  assert.deepEqual([incoming.from.name, incoming.fromRanges], ["main.js", [range(2, 9, 20)]]);
  const [outgoing] = await connection.sendRequest("callHierarchy/outgoingCalls", { item });
  assert.deepEqual([outgoing.to.name, outgoing.fromRanges], ["creak", [range(1, 11, 18)]]);
});

test("a request that waits behind an edit can be cancelled", LIMIT, async (t) => {
  const { child, uri } = await start(t);
  const textDocument = { uri: uri("big.js"), version: 1, text: "({ go() {} }).go();\n".repeat(3000) };
  const bodies = [
    { method: "textDocument/didOpen", params: { textDocument } },
    { id: "slow", method: "textDocument/hover", params: { textDocument: { uri: textDocument.uri }, position: { line: 0, character: 14 } } },
    { method: "$/cancelRequest", params: { id: "slow" } },
  ].map((message) => JSON.stringify({ jsonrpc: "2.0", ...message }));
  let said = "";
  child.stdout.on("data", (bytes) => (said += bytes));
  child.stdin.write(bodies.map((body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`).join(""));
  await until(() => said.includes('"slow"'));
  assert.match(said, /"id":"slow","error":\{"code":-32800/);
});

test("mistakes get errors, and the server ends when it is told to", LIMIT, async (t) => {
  const { child, connection, at } = await start(t);
  await assert.rejects(connection.sendRequest("textDocument/rename", {}), { code: -32601 });
  await assert.rejects(connection.sendRequest("textDocument/hover", { position: 3 }), { code: -32602 });
  child.stdin.write("Content-Length: 4\r\n\r\n{no}");
  assert.equal(await at("hover", "nowhere.js", 0, 0), null);
  assert.equal(await connection.sendRequest("shutdown"), null);
  await connection.sendNotification("exit");
  assert.deepEqual(await once(child, "exit"), [0, null]);
});

test("a program of a calculus gets diagnostics and types", LIMIT, async (t) => {
  const { open, at, published, uri } = await start(t);
  await open("a.dotc", 'let one = 1 in\nlet text: String = one in\ntext\n');
  await until(() => published.get(uri("a.dotc"))?.diagnostics.length === 1);
  assert.deepEqual(published.get(uri("a.dotc")).diagnostics[0].range, range(1, 19, 22));
  assert.match((await at("hover", "a.dotc", 1, 19)).contents.value, /one: Int/);
});

test("only LF, CRLF and CR end a line", LIMIT, async (t) => {
  const { open, shows, published, uri, at } = await start(t);
  await open("main.js", 'import { door } from "./door.js"; "a\u2028b";\r/* \u2029 */ door.open(); door.opne();\r\n');
  await shows("main.js", ["missing-property"]);
  assert.deepEqual(published.get(uri("main.js")).diagnostics[0].range, range(1, 26, 30));
  assert.deepEqual((await at("hover", "main.js", 1, 9)).range, range(1, 8, 12));
  assert.equal((await at("definition", "main.js", 1, 14))[0].uri, uri("door.js"));
});

test("half of a surrogate pair takes one column, however it gets there", LIMIT, async (t) => {
  const { open, type, shows, published, uri } = await start(t);
  const column = () => published.get(uri("main.js")).diagnostics[0].range.start.character;
  await open("main.js", '"\ud83d 😀 \\ud83d"; [].psuh();');
  await shows("main.js", ["missing-property"]);
  assert.equal(column(), 18);
  await type("main.js", 2, range(0, 4, 5), "");
  await until(() => column() === 17);
  await type("main.js", 3, range(0, 17, 21), "push");
  await shows("main.js", []);
});

test("a hover at the end of a word is about that word", LIMIT, async (t) => {
  const { at } = await start(t);
  assert.deepEqual((await at("hover", "main.js", 1, 10)).range, range(1, 6, 10));
  assert.deepEqual((await at("hover", "main.js", 1, 17)).range, range(1, 13, 17));
  assert.deepEqual((await at("hover", "main.js", 2, 13)).range, range(2, 9, 13));
});

test("each workspace folder has its own settings, and folders come and go", LIMIT, async (t) => {
  const { connection, write, shows, published, uri } = await start(t, (project) => {
    for (const name of ["a", "b", "c"]) project.write(`${name}/main.js`, "[].psuh();");
    project.write("b/isopath.toml", '[severity]\nmissing-property = "warning"');
    return { rootUri: null, workspaceFolders: ["a", "b"].map((name) => ({ name, uri: project.uri(name) })) };
  });
  const severities = () => ["a", "b", "c"].map((name) => published.get(uri(`${name}/main.js`))?.diagnostics[0]?.severity ?? 0).join("");
  await shows("b/main.js", ["missing-property"]);
  assert.equal(severities(), "120");
  const event = { added: [{ name: "c", uri: uri("c") }], removed: [{ name: "b", uri: uri("b") }] };
  await connection.sendNotification("workspace/didChangeWorkspaceFolders", { event });
  await until(() => severities() === "101");
  write("c/isopath.toml", '[severity]\nmissing-property = "warning"');
  await until(() => severities() === "102");
});

test("references are the alias set, in all files", LIMIT, async (t) => {
  const { at } = await start(t);
  const found = (await at("references", "main.js", 2, 10)).map(({ uri, range: { start: from } }) => `${path.basename(uri)}:${from.line}:${from.character}`);
  assert.equal(found[0], "main.js:2:9");
  assert.deepEqual(found.toSorted(), ["door.js:0:13", "main.js:0:9", "main.js:1:13", "main.js:1:6", "main.js:2:9"]);
});

test("a quick fix ends its finding, and leaves strings and markup as they are", LIMIT, async (t) => {
  const { connection, open, type, shows, published, uri } = await start(t);
  const ignore = "isopath-ignore missing-property";
  const cases = [
    ["a.js", "Change to `push`", "[].psuh();", "[].push();"],
    ["b.js", "Change to `push`", '[]["psuh"]();', '[]["push"]();'],
    ["c.js", "Ignore", "{\r\n  [].psuh();\r\n}", `{\r\n  // ${ignore}\r\n  [].psuh();\r\n}`],
    ["d.js", "Ignore", "// isopath-ignore syntax -- old\n[].psuh();", `// ${ignore} syntax -- old\n[].psuh();`],
    ["e.jsx", "Ignore", "<p>\n{[].psuh()}</p>;", `<p>\n{/* ${ignore} */}\n{[].psuh()}</p>;`],
    ["f.js", "Ignore", "`\n${[].psuh()}`;", `\`\n\${[]./* ${ignore} */ psuh()}\`;`],
    ["g.py", "Ignore", "if True:\n    [].apend(1)\n", `if True:\n    # ${ignore}\n    [].apend(1)\n`],
  ];
  for (const [name, title, before, after] of cases) {
    await open(name, before);
    await shows(name, ["missing-property"]);
    const { diagnostics } = published.get(uri(name));
    const params = { textDocument: { uri: uri(name) }, range: diagnostics[0].range, context: { diagnostics } };
    const action = (await connection.sendRequest("textDocument/codeAction", params)).find((offered) => offered.title.startsWith(title));
    const [{ range: at, newText }] = action.edit.changes[uri(name)];
    const offset = ({ line, character }) => before.split(/(?<=\n)/).slice(0, line).join("").length + character;
    assert.equal(before.slice(0, offset(at.start)) + newText + before.slice(offset(at.end)), after);
    await type(name, 2, at, newText);
    await shows(name, []);
  }
});

test("an editor that can show progress sees the first analysis begin and end", LIMIT, async (t) => {
  const seen = [];
  const { shows } = await start(t, ({ connection, write }) => {
    write("main.js", "[].psuh();");
    connection.onRequest("window/workDoneProgress/create", ({ token }) => {
      connection.onProgress(new ProgressType(), token, ({ kind }) => seen.push(kind));
      return null;
    });
    return { capabilities: { window: { workDoneProgress: true } } };
  });
  await shows("main.js", ["missing-property"]);
  await until(() => seen.at(-1) === "end");
  assert.equal(seen[0], "begin");
});
