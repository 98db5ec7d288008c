// One `isopath serve` process, and the requests that wait for it.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";

interface Waiting {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

export class Client {
  /** Why it no longer answers. */
  failure: Error | undefined;
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #waiting = new Map<number, Waiting>();
  #lastId = 0;

  constructor(binary: string, args: string[], cwd: string) {
    this.#child = spawn(binary, ["serve", ...args], { cwd });
    let said = "";
    this.#child.stderr.setEncoding("utf8").on("data", (text: string) => (said += text));
    // A write to a server that has ended fails too, but its end tells more.
    this.#child.stdin.on("error", () => {});
    this.#child.on("error", (error) => this.#fail(`cannot run \`${binary}\` (${error.message}); install isopath, or set the option \`binary\``));
    this.#child.on("close", (status, signal) => this.#fail(said.trim() || `isopath ended with ${signal ?? `status ${status}`}`));
    createInterface({ input: this.#child.stdout }).on("line", (line) => this.#receive(line));
  }

  ask<Result>(method: string, params: object = {}): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    const id = ++this.#lastId;
    this.#child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id, method, params })}\n`);
    this.#keepNodeAlive(true);
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  close(): void {
    this.#fail("isopath was closed");
  }

  #receive(line: string): void {
    let response: { id: number; result?: unknown; error?: { message: string } };
    try {
      response = JSON.parse(line);
    } catch {
      return this.#fail(`\`${this.#child.spawnfile}\` is not isopath; it said: ${line}`);
    }
    const waiting = this.#waiting.get(response.id);
    this.#waiting.delete(response.id);
    this.#keepNodeAlive(this.#waiting.size > 0);
    if (response.error) waiting?.reject(new Error(response.error.message));
    else waiting?.resolve(response.result);
  }

  #fail(cause: string): void {
    this.failure ??= new Error(cause);
    this.#child.kill();
    for (const waiting of this.#waiting.values()) waiting.reject(this.failure);
    this.#waiting.clear();
  }

  /** A bundler that is never closed must still be able to end. The server then sees its stdin close. */
  #keepNodeAlive(isBusy: boolean): void {
    const pipes = [this.#child.stdin, this.#child.stdout, this.#child.stderr] as Socket[];
    for (const handle of [this.#child, ...pipes]) handle[isBusy ? "ref" : "unref"]();
  }
}
