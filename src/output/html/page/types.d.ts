// The data that `src/output/html/mod.rs` puts in the page. Lines and columns count from 1, and columns are UTF-16 units.

export interface Span { file: string; line: number; column: number; endLine: number; endColumn: number }
export interface Finding extends Span { code: string; severity: "error" | "warning"; message: string; notes?: string[] }
export interface Source { name: string; lines: string[]; surveyed: boolean }
export interface Call extends Span { callees: [name: string | null, position: string][]; libraries: string[] }
export interface Graph { nodes: string[]; edges: [from: number, to: number, count: number][] }

export interface Place {
  at: [line: number, column: number, endColumn: number];
  path: string;
  /** An index into `Data.types`. */
  type: number;
  /** Indexes into `Data.objects`. */
  objects: number[];
  complete: boolean;
  /** An index into `Data.causes`. */
  cause?: number;
  /** Indexes into the places of the same file. */
  must: number[];
}

export interface Data {
  findings: Finding[];
  obligations: { proved: number; open: number; refuted: number };
  files: Source[];
  omitted: number;
  causes: string[];
  /** What was not read from source, a line for each kind. */
  notes: string;
  places: Record<string, Place[]>;
  types: string[];
  objects: ([text: string, position: string] | null)[];
  calls: Call[];
  graph: Graph;
}
