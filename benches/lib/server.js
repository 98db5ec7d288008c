// A client of `isopath serve`.
import { spawn } from "node:child_process";
import fs from "node:fs";
import readline from "node:readline";
import { BenchError } from "./cli.js";

export class Server {
  /**
   * @param {string[]} command
   * @param {string} cwd
   */
  constructor(command, cwd) {
    this.child = spawn(command[0], command.slice(1), { cwd, stdio: ["pipe", "pipe", "inherit"] });
    this.lines = readline.createInterface({ input: this.child.stdout })[Symbol.asyncIterator]();
  }

  /**
   * @param {string} method
   * @param {object} params
   * @returns {Promise<any>}
   */
  async ask(method, params = {}) {
    this.child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id: 1, method, params })}\n`);
    const { value, done } = await this.lines.next();
    if (done) throw new BenchError(`the server ended during \`${method}\``);
    const { result, error } = JSON.parse(value);
    if (error) throw new BenchError(`\`${method}\` failed: ${error.message}`);
    return result;
  }

  /** Its resident memory. */
  megabytes() {
    const status = `/proc/${this.child.pid}/status`;
    if (!fs.existsSync(status)) throw new BenchError("measuring a server's memory needs Linux");
    return Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(status, "utf8"))?.[1]) / 1024;
  }

  async close() {
    this.child.stdin.end();
    await this.lines.next();
  }
}
