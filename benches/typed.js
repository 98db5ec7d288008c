// Holds the checkers of annotated JavaScript against runs of random programs.
//
//   node benches/typed.js [--programs N] [--seed N] [--show] [fluid] [djs]
//
// It fails if a program without findings throws a TypeError or a ReferenceError, or if less than a quarter are accepted.
// To show that it could fail, it also leaves out each of a few checks in turn, by ignoring what that check alone finds.
// Some program that is then accepted must throw. `--show` counts the findings by message. ISOPATH names a binary to test
// in place of a fresh release build.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import vm from "node:vm";
import { markdownTable, parseCommandLine, runMain } from "./lib/cli.js";
import { Server } from "./lib/server.js";
import { isopathBinary } from "./lib/tools.js";
import { djs } from "./typed/djs.js";
import { fluid } from "./typed/fluid.js";

const USAGE = "usage: node benches/typed.js [--programs N] [--seed N] [--show] [fluid] [djs]";
const MIN_ACCEPTED = 0.25;
const RUN_MILLISECONDS = 500;
/** A server is started anew after so many programs, since it never forgets a term. */
const PROGRAMS_PER_SERVER = 250;

/** @type {Record<string, { generate: (seed: number) => string, checks: Record<string, RegExp> }>} */
const DIALECTS = {
  fluid: { generate: fluid, checks: { "variables are set": /not set yet|before it is set/, "indexes exist": /has an element here/ } },
  djs: { generate: djs, checks: { "references are not null": /may be null, and this/, "constants stay": /is a constant/ } },
};

/**
 * The TypeError or ReferenceError that a script throws, at once, in a timer or in a promise.
 * @param {string} text
 */
function thrown(text) {
  /** @type {unknown[]} */
  const errors = [];
  /** @type {(() => void)[]} */
  const timers = [];
  const setTimeout = (/** @type {(...all: unknown[]) => void} */ callback, /** @type {number} */ _delay, /** @type {unknown[]} */ ...rest) => timers.push(() => callback(...rest));
  const globals = { setTimeout, console: { log() {}, error: (/** @type {unknown} */ error) => errors.push(error) } };
  try {
    vm.runInNewContext(text, globals, { timeout: RUN_MILLISECONDS, microtaskMode: "afterEvaluate" });
    for (const timer of timers) timer();
  } catch (error) {
    errors.push(error);
  }
  return errors.map(String).find((error) => /^(Type|Reference)Error/.test(error));
}

/**
 * @param {string} isopath
 * @param {string} dialect
 * @param {number} first
 * @param {number} count
 */
async function test(isopath, dialect, first, count) {
  const { generate, checks } = DIALECTS[dialect];
  const tally = { accepted: 0, throwing: 0, wrong: 0, needed: new Set(), messages: /** @type {Map<string, number[]>} */ (new Map()) };
  let next = first;
  const work = async () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"));
    fs.writeFileSync(path.join(folder, "a.js"), "");
    while (next < first + count) {
      const server = new Server([isopath, "serve", "a.js", "--workers", "1", "--no-cache"], folder);
      for (let done = 0; done < PROGRAMS_PER_SERVER && next < first + count; done++) {
        const seed = next++;
        const text = generate(seed);
        await server.ask("update", { files: { "a.js": text } });
        /** @type {string[]} */
        const messages = (await server.ask("check")).findings.map((/** @type {{ message: string }} */ it) => it.message);
        const error = thrown(text);
        tally.accepted += Number(messages.length === 0);
        tally.throwing += Number(error !== undefined);
        if (error === undefined) {
          const kind = messages[0]?.replace(/`[^`]*`/g, "`…`");
          if (kind) tally.messages.set(kind, [...(tally.messages.get(kind) ?? []), seed]);
        } else if (messages.length === 0) {
          if (tally.wrong++ < 5) console.log(`// ${dialect}, seed ${seed}: ${error}\n${text}\n`);
        } else {
          for (const [check, pattern] of Object.entries(checks)) if (messages.every((it) => pattern.test(it))) tally.needed.add(check);
        }
      }
      await server.close();
    }
    fs.rmSync(folder, { recursive: true });
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, work));
  return { ...tally, unneeded: Object.keys(checks).filter((check) => !tally.needed.has(check)) };
}

runMain(async () => {
  const options = /** @type {const} */ ({ programs: { type: "string", default: "20000" }, seed: { type: "string", default: "0" }, show: { type: "boolean" } });
  const { values, positionals } = parseCommandLine(USAGE, options);
  const [isopath, count, rows] = [isopathBinary(), Number(values.programs), /** @type {string[][]} */ ([])];
  let isSound = true;
  for (const dialect of Object.keys(DIALECTS).filter((name) => positionals.length === 0 || positionals.includes(name))) {
    const { accepted, throwing, wrong, needed, unneeded, messages } = await test(isopath, dialect, Number(values.seed), count);
    const byCount = values.show ? [...messages].toSorted((one, other) => other[1].length - one[1].length) : [];
    for (const [message, seeds] of byCount) console.log(`${seeds.length} that run, as seed ${seeds[0]}: ${message}`);
    for (const check of unneeded) console.log(`${dialect}: no program shows the need for the check that ${check}`);
    rows.push([dialect, ...[count, throwing, accepted, wrong].map(String), [...needed].toSorted().join("; ")]);
    isSound &&= wrong === 0 && unneeded.length === 0 && accepted >= MIN_ACCEPTED * count;
  }
  console.log(markdownTable(["Dialect", "Programs", "Throw", "Accepted", "Accepted and throw", "It fails without the check that"], rows));
  return isSound ? 0 : 1;
});
