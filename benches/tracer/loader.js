// Hooks into Node's module loader, so that an app's files are instrumented as they load.
import fs from "node:fs";
import module from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { instrument } from "./instrument.js";
import { JAVASCRIPT, TYPESCRIPT } from "./syntax.js";

/**
 * @param {string} root only files in this folder are instrumented
 * @param {import("./recorder.js").Recorder} recorder
 */
export function instrumentOnLoad(root, recorder) {
  module.registerHooks({
    resolve(specifier, context, nextResolve) {
      return nextResolve(typeScriptTarget(specifier, context.parentURL) ?? specifier, context);
    },
    load(url, context, nextLoad) {
      const filename = url.startsWith("file:") ? fileURLToPath(url) : "";
      if (!filename.startsWith(root + path.sep)) return nextLoad(url, context);
      const file = path.relative(root, filename);
      const instrumented = () => instrument(fs.readFileSync(filename, "utf8"), file, recorder);

      if (TYPESCRIPT.test(file)) {
        // Node refuses TypeScript inside node_modules, so it is compiled here: after the probes, which fix the positions.
        const source = module.stripTypeScriptTypes(instrumented(), { mode: "transform" });
        return { format: file.endsWith(".cts") ? "commonjs" : "module", source, shortCircuit: true };
      }
      const loaded = nextLoad(url, context);
      return JAVASCRIPT.test(file) ? { ...loaded, source: instrumented() } : loaded;
    },
  });
}

/**
 * TypeScript that is meant for a compiler imports `./a.ts` as `./a` or `./a.js`, which Node does not resolve.
 * @param {string} specifier
 * @param {string | undefined} parentUrl
 */
function typeScriptTarget(specifier, parentUrl) {
  if (!parentUrl || !TYPESCRIPT.test(parentUrl) || !specifier.startsWith(".")) return undefined;
  const candidates = [specifier.replace(/\.([cm]?)js$/, ".$1ts"), `${specifier}.ts`, `${specifier}/index.ts`];
  return candidates.find((candidate) => fs.statSync(new URL(candidate, parentUrl), { throwIfNoEntry: false })?.isFile());
}
