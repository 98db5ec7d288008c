import path from "node:path";
import { fileURLToPath } from "node:url";

export const BENCHES = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
export const REPOSITORY = path.dirname(BENCHES);

/** Everything that the benchmarks install or produce goes here. */
export const OUTPUT = path.join(REPOSITORY, "target", "bench");
