import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Plugin } from "rollup";
import type { ResolvedConfig, ViteDevServer } from "vite";
import { Checker, type Options } from "./checker.js";
import { follow } from "./dev-server.js";
import { type Finding, toLog } from "./findings.js";

export type { Options };

/** It names neither bundler's types, because a project has only one of them. */
export interface IsopathPlugin {
  name: string;
}

interface ViteHooks {
  configResolved(config: ResolvedConfig): void;
  configureServer(server: ViteDevServer): void;
}

interface ViteContext {
  environment: { getTopLevelConfig(): ResolvedConfig };
}

const SCRIPT = /\.([cm]?[jt]s|[jt]sx)$/;

/** Checks the project with isopath in each build of Rollup or Vite, and at each change under Vite's dev server. */
export default function isopath(options: Options = {}): IsopathPlugin {
  const checker = new Checker(options);
  const { failOnError = true } = options;
  let isDevServer = false;
  // At a restart, the new dev server starts before the old one ends, and an inline plugin serves both.
  const ofDevServers = new WeakMap<object, Checker>();
  let checked: Promise<Finding[] | Error> | undefined;

  const plugin: Plugin & ViteHooks = {
    name: "isopath",

    configResolved(config) {
      checker.root = config.root;
      isDevServer = config.command === "serve";
    },

    configureServer(server) {
      const own = new Checker(options);
      own.root = server.config.root;
      ofDevServers.set(server.config, own);
      follow(server, own, failOnError);
    },

    // The check runs beside the build.
    buildStart({ input }) {
      if (isDevServer) return;
      const inputs = Object.values(input).map((path) => resolve(checker.root, path));
      checker.inputs = inputs.every((path) => SCRIPT.test(path) && existsSync(path)) ? inputs : [];
      checked = checker.check().catch((error: Error) => error);
    },

    async buildEnd(buildError) {
      if (isDevServer) return ofDevServers.get((this as unknown as ViteContext).environment.getTopLevelConfig())?.close();
      const findings = await checked;
      if (!this.meta.watchMode) checker.close();
      if (findings === undefined || buildError) return;
      if (findings instanceof Error) return this.error(findings.message);
      const errors = findings.filter((finding) => failOnError && finding.severity === "error");
      for (const finding of findings) {
        // Mending a file that is not in the bundle must start a build too.
        this.addWatchFile(resolve(checker.root, finding.file));
        if (finding !== errors[0]) this.warn(toLog(finding, checker.root));
      }
      if (errors.length > 0) this.error(toLog(errors[0], checker.root));
    },

    closeWatcher() {
      checker.close();
    },
  };
  return plugin;
}
