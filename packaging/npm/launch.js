#!/usr/bin/env node
// Runs the executable, and ends as it does.
const { spawn } = require("node:child_process");
const { constants } = require("node:os");
const { binaryPath } = require("./index.js");

/**
 * @param {unknown} error
 * @returns {never}
 */
function fail(error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(2);
}

try {
  const child = spawn(binaryPath(), process.argv.slice(2), { stdio: "inherit" });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) process.on(signal, () => child.kill(signal));
  child.on("error", fail);
  child.on("exit", (status, signal) => process.exit(signal ? 128 + constants.signals[signal] : status));
} catch (error) {
  fail(error);
}
