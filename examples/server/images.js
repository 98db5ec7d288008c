import { execSync } from "node:child_process";

/** @param {{ file: string, width: number }} job */
export function resize(job) {
  return execSync(`convert ${job.file} -resize ${job.width} png:-`);
}

export function version() {
  return execSync("convert -version");
}

/** @param {string} file */
export function isImage(file) {
  return /\.(png|jpe?g)$/.test(file);
}
