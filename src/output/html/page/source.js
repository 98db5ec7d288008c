// A file's lines, with colours, findings, and an element for each path.
import { html } from "./dom.js";

/** @import { Finding, Place, Source } from "./types.js" */

const KEYWORDS =
  "async await break case catch class const continue default delete do else enum export extends finally for from function if " +
  "import in instanceof interface let new of return static super switch throw try type typeof var void while yield";

const TOKEN = new RegExp(
  [
    String.raw`(?<comment>\/\/.*|\/\*[^]*?(?:\*\/|$))`,
    String.raw`(?<literal>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\x60(?:\\[^]|[^\x60\\])*\x60|\b\d[\w.]*|\b(?:true|false|null)\b)`,
    String.raw`(?<keyword>(?<![\w$.])(?:${KEYWORDS.replaceAll(" ", "|")})(?![\w$]))`,
  ].join("|"),
  "g",
);

const COLOURS = ["", "comment", "literal", "keyword"];

/**
 * For each UTF-16 unit, an index into COLOURS. It is a guess: a quote in a regular expression misleads it.
 * @param {string} text
 */
function colours(text) {
  const all = new Uint8Array(text.length);
  for (const token of text.matchAll(TOKEN)) {
    all.fill(COLOURS.findIndex((name) => token.groups?.[name] !== undefined), token.index, token.index + token[0].length);
  }
  return all;
}

/** @param {Place} place */
const width = ({ at }) => at[2] - at[1];

/**
 * For each line, the index of the place at each of its units. As on the command line, the shortest name wins, and then
 * the shortest path, and then the last.
 * @param {Place[]} places
 */
function owners(places) {
  /** @type {Map<number, number[]>} */
  const lines = new Map();
  const ranked = [...places.entries()].toSorted(([, one], [, other]) => width(other) - width(one) || other.path.length - one.path.length);
  for (const [index, { at: [line, column, end] }] of ranked) {
    const units = lines.get(line) ?? [];
    for (let unit = column - 1; unit < end - 1; unit++) units[unit] = index;
    lines.set(line, units);
  }
  return lines;
}

/** @param {Finding} finding */
const remark = ({ severity, code, message, notes = [] }) =>
  html("div", { class: `remark ${severity}` }, [`${code}: ${message}`, ...notes.map((note) => html("div", { class: "dim" }, [note]))]);

/**
 * @param {Source} source
 * @param {Place[]} places
 * @param {Finding[]} findings
 */
export function renderSource({ name, lines, surveyed }, places, findings) {
  const [colour, owned] = [colours(lines.join("\n")), owners(places)];
  let offset = 0;
  const rows = lines.flatMap((text, index) => {
    const [owner, here] = [owned.get(index + 1) ?? [], findings.filter(({ line }) => line === index + 1)];
    const row = html("div", { class: here.length > 0 ? "line flagged" : "line", "data-line": index + 1 });
    for (let start = 0, end = 1; start < text.length; start = end++) {
      const isPlace = owner[start] !== undefined;
      /** @param {number} at */
      const isAlike = (at) => owner[at] === owner[start] && (isPlace || colour[offset + at] === colour[offset + start]);
      while (end < text.length && isAlike(end)) end++;
      const piece = text.slice(start, end);
      if (isPlace) row.append(html("span", { class: "place", "data-place": owner[start], tabindex: 0 }, [piece]));
      else row.append(colour[offset + start] ? html("span", { class: COLOURS[colour[offset + start]] }, [piece]) : piece);
    }
    offset += text.length + 1;
    return [row, ...here.map(remark)];
  });
  const note = surveyed ? "" : " (past the report's limit on paths; ask `isopath alias`)";
  return html("div", {}, [html("h3", {}, [name, html("span", { class: "dim" }, [note])]), ...rows]);
}
