// isopath's findings, in the form that both bundlers log.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";

export interface Finding {
  code: string;
  severity: "error" | "warning";
  message: string;
  notes?: string[];
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Log {
  message: string;
  pluginCode: string;
  id: string;
  /** Bundlers count columns from 0. */
  loc: { file: string; line: number; column: number };
  frame: string;
}

/** A minified line is cut to this much on each side of the finding's start. */
const REACH = 80;

export function toLog(finding: Finding, root: string): Log {
  const id = resolve(root, finding.file);
  const message = [`${finding.severity}[${finding.code}]: ${finding.message}`, ...(finding.notes ?? [])].join("\n  ");
  const loc = { file: id, line: finding.line, column: finding.column - 1 };
  return { message, pluginCode: finding.code, id, loc, frame: frame(id, finding) };
}

function frame(path: string, { line, column, endLine, endColumn }: Finding): string {
  let whole: string;
  try {
    whole = readFileSync(path, "utf8").replace(/^\uFEFF/, "").split(/\r\n?|[\n\u2028\u2029]/)[line - 1] ?? "";
  } catch {
    return "";
  }
  const start = Math.max(0, column - 1 - REACH);
  const shown = whole.slice(start, column - 1 + REACH).replace(/\p{Cc}/gu, " ");
  const [from, to] = [column - 1 - start, Math.min(shown.length, endLine > line ? Infinity : endColumn - 1 - start)];
  const gutter = `${line}: `;
  return `${gutter}${shown}\n${" ".repeat(gutter.length + from)}${"^".repeat(Math.max(1, to - from))}`;
}
