// Finds the executable.
import { createRequire } from "node:module";
import { join } from "node:path";

/** The variable `ISOPATH`, or else the npm package that the project has, or else whatever is on the PATH. */
export function findBinary(root: string): string {
  if (process.env.ISOPATH) return process.env.ISOPATH;
  for (const require of [join(root, "package.json"), import.meta.url].map((from) => createRequire(from))) {
    try {
      require.resolve("isopath");
    } catch {
      continue;
    }
    return (require("isopath") as { binaryPath(): string }).binaryPath();
  }
  return "isopath";
}
