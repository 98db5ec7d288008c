// Holds Dependent JavaScript and `.dref` against real runs: no mutant that goes wrong may be accepted.
//
//   node benches/mutants.js [--count N] [--seed N] [FOLDER…]
//
// The programs are those of examples/refinements and of the folders that are accepted, assume nothing, and run. Code and
// annotations are mutated alike, until N mutants have gone wrong: in Node, or under `isopath eval`. Following null is not
// going wrong, because the type system allows it. ISOPATH names a binary to test in place of a fresh release build.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import vm from "node:vm";
import { BenchError, markdownTable, parseCommandLine, parseCount, runMain } from "./lib/cli.js";
import { REPOSITORY } from "./lib/paths.js";
import { isopathBinary } from "./lib/tools.js";

const USAGE = "usage: node benches/mutants.js [--count N] [--seed N] [FOLDER…]";
const BATCH = 100;
const TOKEN = /"[^"\n]*"|'[^'\n]*'|[A-Za-z_][\w']*|\d+|[=!]==?|[<>]=|&&|\|\||\+\+|--|[-+*<>!]/g;

/** A token may become any other of its family. */
const FAMILIES = [
  "< <= > >=", "=== !== == !=", "+ - *", "&& ||", "++ --", "true false null undefined 0 1", "Int Num Str Bool Top Dict NotUndef",
  "and or implies", "same sameType", "push pop", "js_plus js_minus js_lt js_eek js_and js_or", "get mem", "break continue",
].map((family) => family.split(" "));

const KEYWORDS = /^(var|const|let|rec|in|if|then|else|fun|function|return|new|for|while|type|typeof|switch|case|assert|require)$/;

/** @typedef {{ language: "djs" | "dref", text: string }} Program */

/** @param {number} seed */
function generator(seed) {
  let state = seed;
  /** @type {<T>(items: T[]) => T} */
  const pick = (items) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
  return pick;
}

/**
 * @param {string} text
 * @param {ReturnType<typeof generator>} pick
 */
function mutate(text, pick) {
  const [lines, tokens] = [text.split("\n"), [...text.matchAll(TOKEN)].filter(([token]) => !KEYWORDS.test(token))];
  const [line, kind] = [pick([...lines.keys()]), pick(["drop", "copy", "token", "token", "token", "token"])];
  if (kind === "drop" || tokens.length === 0) return lines.toSpliced(line, 1).join("\n");
  if (kind === "copy") return lines.toSpliced(line, 0, pick(lines)).join("\n");
  const { 0: old, index } = pick(tokens);
  const near = tokens.filter((other) => Math.abs(other.index - index) < 300 && /^[\w"']/.test(other[0])).map(([token]) => token);
  const numbers = /^\d+$/.test(old) ? [`${Number(old) + 1}`, `${Math.max(0, Number(old) - 1)}`, '"text"', "0.5"] : undefined;
  const replacement = pick(numbers ?? FAMILIES.find((family) => family.includes(old)) ?? (old === "!" ? [""] : near));
  return text.slice(0, index) + replacement + text.slice(index + old.length);
}

/** @type {Record<string, (value: unknown) => boolean>} */
const BASE_TYPES = {
  Int: Number.isInteger,
  Num: (value) => typeof value === "number",
  Str: (value) => typeof value === "string",
  Bool: (value) => typeof value === "boolean",
};

/** @typedef {"fine" | "wrong" | "other"} Run */

/** @param {boolean} holds */
function check(holds) {
  if (!holds) throw Object.assign(new Error("assertion"), { name: "AssertionError" });
}

/** @param {unknown} value */
const assert = (value) => check(value === true);
/** @type {(type: string, value: unknown) => void} */
const assertType = (type, value) => check(BASE_TYPES[type]?.(value) ?? true);

/**
 * @param {string} text
 * @returns {Run}
 */
function runScript(text) {
  const typed = text.replaceAll(/assert\s*\(\s*\/\*:(?!\s*\[[^[|])([^]*?)\*\//g, (_, type) => `assertType(${JSON.stringify(type.trim())},`);
  try {
    const code = `"use strict"; (() => {${typed.replaceAll(".apply", ".call")}\n})()`;
    vm.runInNewContext(code, { assert, assertType, isArray: Array.isArray, require: () => assert }, { timeout: 100 });
    return "fine";
  } catch (error) {
    const { name, message } = /** @type {Error} */ (error);
    return ["AssertionError", "TypeError", "ReferenceError"].includes(name) && !/ (of|in) null/.test(message) ? "wrong" : "other";
  }
}

class Lab {
  isopath = isopathBinary();
  folder = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"));

  /**
   * @param {Program} program
   * @returns {Run}
   */
  run({ language, text }) {
    if (language === "djs") return runScript(text);
    fs.writeFileSync(path.join(this.folder, "run.dref"), text);
    const { status, stderr } = spawnSync(this.isopath, ["eval", "run.dref", "--max-steps", "100000"], { cwd: this.folder, encoding: "utf8" });
    if (status === 101 || status === null) throw new BenchError(`\`eval\` crashed on\n${text}\n${stderr}`);
    return status === 0 ? "fine" : /stuck: (?!a key of null)/.test(stderr) ? "wrong" : "other";
  }

  /**
   * @param {Program[]} programs
   * @returns {string[][]} the codes of each one's findings
   */
  check(programs) {
    const batches = Array.from({ length: Math.ceil(programs.length / BATCH) }, (_, n) => programs.slice(n * BATCH, (n + 1) * BATCH));
    return batches.flatMap((batch) => {
      const names = batch.map(({ language }, n) => `${n}.${language === "djs" ? "js" : "dref"}`);
      batch.forEach(({ language, text }, n) => fs.writeFileSync(path.join(this.folder, names[n]), language === "djs" ? `// @djs\n${text}` : text));
      const command = ["check", ...names, "--format", "json", "--no-cache"];
      const { status, stdout, stderr } = spawnSync(this.isopath, command, { cwd: this.folder, encoding: "utf8", maxBuffer: Infinity });
      if (status !== 0 && status !== 1) throw new BenchError(`the check of ${this.folder} failed\n${stderr}`);
      /** @type {{ file: string, code: string, severity: string }[]} */
      const findings = JSON.parse(stdout).findings;
      return names.map((name) => findings.filter(({ file, severity }) => file === name && severity === "error").map(({ code }) => code));
    });
  }
}

/**
 * @param {string} folder
 * @returns {Program[]}
 */
function programsIn(folder) {
  const files = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => /\.(js|dref|ml)$/.test(file)).toSorted();
  return files.map((file) => ({ language: file.endsWith(".js") ? "djs" : "dref", text: fs.readFileSync(path.join(folder, file), "utf8") }));
}

/**
 * @param {string} name
 * @param {string[][]} all the codes of each mutant's findings
 */
function row(name, all) {
  const counts = [all, all.filter((codes) => codes.length === 0), all.filter((codes) => codes.includes("type-mismatch"))];
  return [name, ...counts.map(({ length }) => `${length}`)];
}

runMain(() => {
  const { values, positionals } = parseCommandLine(USAGE, { count: { type: "string", default: "1000" }, seed: { type: "string", default: "1" } });
  const [count, pick, lab] = [parseCount("count", values.count), generator(parseCount("seed", values.seed)), new Lab()];
  const found = [path.join(REPOSITORY, "examples", "refinements"), ...positionals].flatMap(programsIn);
  const running = found.filter((program) => !/#extern|#use|assume|^\s*val /m.test(program.text) && lab.run(program) === "fine");
  const verdicts = lab.check(running);
  const seeds = running.filter((_, n) => verdicts[n].length === 0);
  if (seeds.length === 0) throw new BenchError("no program is accepted and runs");

  /** @type {Record<Run, Program[]>} */
  const mutants = { fine: [], wrong: [], other: [] };
  const seen = new Set(seeds.map(({ text }) => text));
  while (mutants.wrong.length < count) {
    const { language, text } = pick(seeds);
    const mutant = { language, text: pick([1, 1, 2]) === 1 ? mutate(text, pick) : mutate(mutate(text, pick), pick) };
    if (!seen.has(mutant.text)) mutants[lab.run(mutant)].push(mutant);
    seen.add(mutant.text);
  }
  // Those that run show that the check does not refuse all that was touched.
  const [wrong, fine] = [lab.check(mutants.wrong), lab.check(mutants.fine.slice(0, count / 5))];
  fs.rmSync(lab.folder, { recursive: true });
  const unsound = mutants.wrong.filter((_, n) => wrong[n].length === 0);
  unsound.slice(0, 5).forEach(({ text }) => console.log(`accepted, but goes wrong:\n${text}\n`));
  console.log(markdownTable([`Mutants of ${seeds.length} programs`, "Checked", "Accepted", "With a type error"], [row("go wrong", wrong), row("run", fine)]));
  return unsound.length === 0 && fine.some((codes) => codes.length === 0) ? 0 : 1;
});
