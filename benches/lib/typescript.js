// Runs TypeScript's compilers on an application, as its developers would.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { installTool } from "./tools.js";

/** @param {"tsc" | "native"} name */
const compiler = (name) => path.join(installTool("typescript"), "node_modules", name, "bin", "tsc");

/** @returns {any} the library of TypeScript 5 */
export function typescriptLibrary() {
  return createRequire(compiler("tsc"))("..");
}

/**
 * The application's own settings, or else those for checking all its scripts.
 * @param {string} folder
 * @param {string[]} scripts
 */
function settingsOf(folder, scripts) {
  const own = ["tsconfig.app.json", "tsconfig.json"].find((name) => fs.existsSync(path.join(folder, name)));
  if (own) return JSON.parse(execFileSync(compiler("tsc"), ["-p", own, "--showConfig"], { cwd: folder, encoding: "utf8" }));
  const compilerOptions = { allowJs: true, checkJs: true, skipLibCheck: true, maxNodeModuleJsDepth: 0, target: "esnext", module: "preserve" };
  return { compilerOptions, files: scripts };
}

/**
 * Writes settings for each compiler into the folder, and returns the commands that check it.
 * @param {string} folder
 * @param {string[]} scripts
 */
export function compilerCommands(folder, scripts) {
  const { compilerOptions, files } = settingsOf(folder, scripts);
  const tsc = { strict: false, ...compilerOptions, noEmit: true, incremental: false, tsBuildInfoFile: undefined };
  // The native compiler has other defaults, and refuses the options that it has dropped.
  const native = {
    types: ["*"],
    noUncheckedSideEffectImports: false,
    rootDir: ".",
    ...tsc,
    baseUrl: undefined,
    downlevelIteration: undefined,
    paths: tsc.baseUrl ? { "*": [`${tsc.baseUrl}/*`], ...tsc.paths } : tsc.paths,
    moduleResolution: tsc.moduleResolution === "node10" ? "bundler" : tsc.moduleResolution,
  };
  /** @type {(name: "tsc" | "native", options: object) => string[]} */
  const command = (name, options) => {
    fs.writeFileSync(path.join(folder, `${name}.bench.json`), JSON.stringify({ compilerOptions: options, files, include: [] }));
    return [compiler(name), "-p", `${name}.bench.json`];
  };
  return { tsc: command("tsc", tsc), native: command("native", native) };
}
