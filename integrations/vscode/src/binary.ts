// Finds the executable.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";

/** The `setting`, or else the first that one of the `folders` has installed, or else whatever is on the PATH. */
export function findBinary(setting: string, folders: string[]): string {
  if (setting) return basename(setting) === setting ? setting : resolve(folders[0] ?? "", setting);
  return folders.map((folder) => fromNpm(folder) ?? fromPip(folder)).find(Boolean) ?? "isopath";
}

function fromNpm(folder: string): string | undefined {
  try {
    return (createRequire(join(folder, "package.json"))("isopath") as { binaryPath(): string }).binaryPath();
  } catch {
    return undefined;
  }
}

function fromPip(folder: string): string | undefined {
  const file = join(folder, ".venv", process.platform === "win32" ? "Scripts/isopath.exe" : "bin/isopath");
  return existsSync(file) ? file : undefined;
}
