// Runs a folder of Soufflé's test programs through `isopath run`.
//
//   node benches/souffle.js SUITE [NAME…]
//
// SUITE has index.tsv (path, kind), stdout.tsv (path, relation, size) and a folder for each case. A `run` case must give
// the rows of its .csv files. A `reject` case must be refused for the cause that is listed here.
// It fails if any case does, but for a known exception, which runs only by name. ISOPATH names a binary to test in place of a fresh release build.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { BenchError, parseCommandLine, runMain } from "./lib/cli.js";
import { isopathBinary } from "./lib/tools.js";

const USAGE = "usage: node benches/souffle.js SUITE [NAME…]";

/** What the message must say, for the cases that are about that. */
const CAUSES = {
  "wrong arity": "adt_invalid_arity fact_arity fact_empty rule_arity",
  "is ungrounded": "agg_checks fact_variable rule_grounded var_single witness_check",
  "unknown type": "agg_checks2 type_udef",
  "negation through recursion": "choice rel_stratification rel_stratification2",
  "mutually dependent aggregates": "mutually_dependent_aggregate",
  "is not declared": "rel_udef rule_undeclared_relation rule_undeclared_relation2 type_system7 type_system_sum_types2",
  "`_` has no value": "underscore",
  "mixes": "type_system3 type_system11",
  "a record of": "type_system2 type_system_records2",
  "found `nil`": "record_null",
  "type clash": `comp_clauses comp_types error_deduce_type extended_subtypes3 fact_cat fact_number fact_number2 rule_typecompat
    type_as2 type_as3 type_system6 type_system12 type_system14 union_types`,
};

/** docs/reference/language.md lists why these differ: a recursion past the default limit, and `_` in an aggregate. They count as failed. */
const EXCEPTIONS = ["independent_body3", "aggregate_witnesses"];

/** @param {string} text */
const lines = (text) => text.split("\n").slice(0, text.endsWith("\n") || text === "" ? -1 : undefined).map((line) => line.trimEnd()).toSorted();

/** @param {string} file */
const table = (file) => lines(fs.readFileSync(file, "utf8")).map((line) => line.split("\t")).filter(([first]) => first !== "path");

/**
 * @param {string} what
 * @param {string[]} expected
 * @param {string[]} found
 */
function difference(what, expected, found) {
  const at = [...expected, undefined].findIndex((line, index) => line !== found[index]);
  return at < 0 ? [] : [`${what}: expected ${expected.length} lines, with ${JSON.stringify(expected[at])}; found ${found.length}, with ${JSON.stringify(found[at])}`];
}

/**
 * @param {string} isopath
 * @param {string} folder
 * @param {string} kind
 * @param {string[]} sizes
 * @returns {string[]} what is wrong
 */
function check(isopath, folder, kind, sizes) {
  const [name, results] = [path.basename(folder), fs.mkdtempSync(path.join(os.tmpdir(), "isopath-"))];
  try {
    const command = ["run", `${name}.dl`, "-F", "facts", "-D", results, "--no-warn"];
    const { status, stdout, stderr } = spawnSync(isopath, command, { cwd: folder, encoding: "utf8", timeout: 120_000 });
    if (kind === "reject") {
      const cause = Object.entries(CAUSES).find(([, names]) => names.split(/\s+/).includes(name))?.[0];
      return status === 1 && cause && stderr.includes(cause) ? [] : [`expected a refusal with "${cause}"; status ${status}\n${stderr}`];
    }
    if (status !== 0) return [`status ${status}\n${stderr}`];
    /** @param {string} file */
    const rows = (file) => (fs.existsSync(file) ? lines(fs.readFileSync(file, "utf8")) : ["(no such file)"]);
    const expected = fs.readdirSync(folder).filter((file) => file.endsWith(".csv"));
    const wrong = expected.flatMap((file) => difference(file, rows(path.join(folder, file)), rows(path.join(results, file))));
    return [...wrong, ...difference("stdout", sizes.toSorted(), lines(stdout))];
  } finally {
    fs.rmSync(results, { recursive: true });
  }
}

runMain(() => {
  const [suite, ...names] = parseCommandLine(USAGE, {}).positionals;
  if (!suite || !fs.existsSync(path.join(suite, "index.tsv"))) throw new BenchError(`no suite with an index.tsv\n${USAGE}`);
  const [isopath, sizes] = [isopathBinary(), table(path.join(suite, "stdout.tsv"))];
  const cases = table(path.join(suite, "index.tsv")).filter(([folder]) => names.length === 0 || names.includes(path.basename(folder)));
  if (cases.length === 0) throw new BenchError("no case was found");
  const results = cases.map(([folder, kind]) => {
    if (names.length === 0 && EXCEPTIONS.includes(path.basename(folder))) return { kind, passed: false, isKnown: true };
    const own = sizes.filter(([other]) => other === folder).map((row) => row.slice(1).join("\t"));
    const faults = check(isopath, path.join(suite, folder), kind, own);
    if (faults.length > 0) console.log(`${folder}: ${faults.join("\n  ")}`);
    return { kind, passed: faults.length === 0, isKnown: false };
  });
  for (const kind of ["run", "reject"]) {
    const own = results.filter((result) => result.kind === kind);
    console.log(`${own.filter((result) => result.passed).length} / ${own.length} ${kind} cases pass`);
  }
  return results.every((result) => result.passed || result.isKnown) ? 0 : 1;
});
