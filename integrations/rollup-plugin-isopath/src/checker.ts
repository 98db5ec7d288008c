// Keeps one analysis alive from build to build.
import { findBinary } from "./binary.js";
import { Client } from "./client.js";
import type { Finding } from "./findings.js";

export interface Options {
  /** Entry files or folders. The default is the bundler's inputs if they are scripts, and else as for `isopath check`. */
  entries?: string[];
  /** The executable. The default is the variable `ISOPATH`, else that of the npm package `isopath`, else `isopath` on the PATH. */
  binary?: string;
  /** An `isopath.toml` other than the nearest. */
  config?: string;
  /** Also report what could be neither proved nor refuted. */
  strict?: boolean;
  /** Also report on `node_modules`. */
  deps?: boolean;
  /** Whether an error fails the build, and covers the page under Vite's dev server. The default is yes. */
  failOnError?: boolean;
}

export class Checker {
  root = process.cwd();
  inputs: string[] = [];
  isClosed = false;
  readonly #options: Options;
  #client: Client | undefined;

  constructor(options: Options) {
    this.#options = options;
  }

  /** The findings for the files as they are on disk now. */
  async check(): Promise<Finding[]> {
    this.isClosed = false;
    // Files are compared by content, so a change that the bundler did not watch counts too.
    const client = this.#client && !this.#client.failure ? this.#client : undefined;
    await client?.ask("reload");
    this.#client = client ?? this.#start();
    return (await this.#client.ask<{ findings: Finding[] }>("check")).findings;
  }

  close(): void {
    this.isClosed = true;
    this.#client?.close();
  }

  #start(): Client {
    const { binary = findBinary(this.root), entries = this.inputs, config, strict, deps } = this.#options;
    const flags = [config && `--config=${config}`, strict && "--strict", deps && "--deps"];
    return new Client(binary, [...flags.flatMap((flag) => flag || []), "--", ...entries], this.root);
  }
}
