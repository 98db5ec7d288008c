// Runs the oracle's programs a few times each, and prints what their probes saw.
//
//   node run.js PROGRAMS.json
import fs from "node:fs";
import { setImmediate as settle } from "node:timers/promises";

const RUNS = 4;
/** An access or a call in the program itself, and its line. */
const FAILED_OBLIGATION = /^TypeError: (?:Cannot (?:read|set) properties of.*|.* is not a function)\n.*<anonymous>:(\d+):\d+\)\n/;
/** What `new Function` puts before the program. */
const HEADER_LINES = 2;

let seed = 1;
Math.random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
process.on("unhandledRejection", () => {});

/** @param {string} source */
async function observe(source) {
  const names = /** @type {const} */ (["ordered", "differed", "reached", "shared", "started", "finished", "threw"]);
  /** @type {Record<string, Set<string>>} Each member as JSON. */
  const seen = Object.fromEntries(names.map((name) => [name, new Set()]));
  const program = new Function("probe", "start", "finish", "fail", source);
  for (let run = 0; run < RUNS; run++) {
    /** @type {Map<number, unknown[]>} */
    const values = new Map();
    /** @type {(id: number, value: unknown) => void} */
    const probe = (id, value) => {
      for (const [other, earlier] of values) {
        if (other === id) continue;
        const both = [`[${other},${id}]`, `[${id},${other}]`];
        both.forEach((pair) => seen.reached.add(pair));
        seen.ordered.add(both[0]);
        if (earlier.at(-1) !== value) seen.differed.add(both[0]);
        if (Object(value) === value && earlier.includes(value)) both.forEach((pair) => seen.shared.add(pair));
      }
      values.set(id, [...(values.get(id) ?? []), value]);
    };
    /** @type {(name: string) => (line: number) => void} */
    const note = (name) => (line) => void seen[name].add(String(line));
    /** @param {any} error */
    const fail = (error) => {
      const line = FAILED_OBLIGATION.exec(error?.stack)?.[1];
      if (error instanceof TypeError && line) note("threw")(Number(line) - HEADER_LINES);
    };
    try {
      program(probe, note("started"), note("finished"), fail);
    } catch (error) {
      // What happened before the throw still counts.
      fail(error);
    }
    await settle();
  }
  return Object.fromEntries(names.map((name) => [name, JSON.parse(`[${[...seen[name]].join()}]`)]));
}

async function main() {
  const observed = [];
  for (const source of JSON.parse(fs.readFileSync(process.argv[2], "utf8"))) observed.push(await observe(source));
  process.stdout.write(JSON.stringify(observed));
}

void main();
