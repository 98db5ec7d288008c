// The page. The address's fragment is the position that is shown, so links and the back button work.
import { byId, html } from "./dom.js";
import { renderGraph } from "./graph.js";
import { renderSource } from "./source.js";

/** @import { Data, Place } from "./types.js" */

/** A longer list is cut. */
const MAX_LISTED = 200;

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const [sources, placesIn] = [new Map(data.files.map((file) => [file.name, file])), new Map(Object.entries(data.places))];
let shownFile = "";

/** @param {string} position FILE:LINE:COL */
function parse(position) {
  const [, file = "", line = "1", column = "0"] = /^([^]*):(\d+):(\d+)$/.exec(position) ?? [];
  return { file, line: Number(line), column: Number(column) };
}

/** @param {string} position */
const fragment = (position) => `#${encodeURIComponent(position)}`;

/** @type {(position: string, text?: string) => HTMLElement} */
const link = (position, text = position) =>
  sources.has(parse(position).file) ? html("a", { href: fragment(position) }, [text]) : html("span", { class: "dim" }, [text]);

/** @type {(file: string, place: Place) => string} */
const positionOf = (file, { at }) => `${file}:${at[0]}:${at[1]}`;

/** @type {(id: string, title: string, items: [text: string, position?: string][]) => HTMLElement[]} */
function listing(id, title, items) {
  const distinct = [...new Map(items.map((item) => [item.join(" "), item])).values()];
  const rows = distinct.slice(0, MAX_LISTED).map(([text, position]) => {
    return html("li", {}, [html("code", {}, [text]), " ", position ? link(position, position.replace(/^.*\//, "")) : ""]);
  });
  if (distinct.length > MAX_LISTED) rows.push(html("li", { class: "dim" }, [`and ${distinct.length - MAX_LISTED} more`]));
  return rows.length === 0 ? [] : [html("h2", {}, [title]), html("ul", { id }, rows)];
}

/** @type {(file: string, index: number) => void} */
function showPlace(file, index) {
  const places = placesIn.get(file) ?? [];
  const [place, objects] = [places[index], new Set(places[index].objects)];
  const [line, column] = place.at;
  const isElsewhere = (/** @type {Place} */ other) => positionOf(file, other) !== positionOf(file, place);
  const must = place.must.map((other) => places[other]).filter(isElsewhere).toSorted((one, other) => one.at[0] - other.at[0] || one.at[1] - other.at[1]);
  const listed = new Set([place, ...must].map((other) => positionOf(file, other)));
  const shares = (/** @type {Place} */ other) => other.objects.some((object) => objects.has(object));
  const distance = (/** @type {string} */ name) => (name === file ? 0 : name.includes("node_modules/") ? 2 : 1);
  const may = [...placesIn].toSorted(([one], [other]) => distance(one) - distance(other)).flatMap(([name, all]) => all.filter(shares).map((other) => /** @type {[string, string]} */ ([other.path, positionOf(name, other)])));
  for (const element of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".place"))) {
    const other = places[Number(element.dataset.place)];
    element.className = `place ${other === place ? "chosen" : listed.has(positionOf(file, other)) ? "must" : shares(other) ? "may" : ""}`;
  }
  const call = data.calls.findLast((it) => it.file === file && (it.line - line || it.column - column) <= 0 && (it.endLine - line || it.endColumn - column) > 0);
  const isCallee = /^\s*(\?\.)?\(/.test(sources.get(file)?.lines[line - 1].slice(place.at[2] - 1) ?? "");
  const { callees = [], libraries = [] } = isCallee && call ? call : {};
  byId("details").replaceChildren(
    html("h2", {}, ["Path"]),
    html("code", { id: "path" }, [place.path]),
    html("h2", {}, ["Type"]),
    html("pre", { id: "type" }, [data.types[place.type]]),
    ...listing("callees", "Calls", [...callees.map(([name, at]) => /** @type {[string, string]} */ ([name ?? "(anonymous)", at])), ...libraries.map((path) => /** @type {[string]} */ ([path]))]),
    ...listing("created", "Created by", place.objects.map((object) => data.objects[object]).filter((made) => made !== null)),
    ...listing("must", "Must be the same as", must.map((other) => [other.path, positionOf(file, other)])),
    ...listing("may", "May be the same as", may.filter(([, position]) => !listed.has(position))),
    html("p", { class: "dim" }, [place.complete ? "" : `There may be more${place.cause === undefined ? "" : `: ${data.causes[place.cause]}`}.`]),
  );
}

/** @param {"source" | "graph"} view */
function showView(view) {
  for (const name of ["source", "graph"]) {
    byId(name).hidden = name !== view;
    byId(`show-${name}`).setAttribute("aria-pressed", `${name === view}`);
  }
}

/** @param {string} position */
function showPosition(position) {
  const { file, line, column } = parse(position);
  const [source, places] = [sources.get(file), placesIn.get(file) ?? []];
  if (!source) return;
  showView("source");
  if (file !== shownFile) byId("source").replaceChildren(renderSource(source, places, data.findings.filter((it) => it.file === file)));
  shownFile = file;
  document.querySelector(".current")?.classList.remove("current");
  const row = /** @type {HTMLElement | null} */ (document.querySelector(`[data-line="${line}"]`));
  if (!row) return;
  row.classList.add("current");
  const [{ top, bottom }, view] = [row.getBoundingClientRect(), byId("source").parentElement?.getBoundingClientRect()];
  if (view && (top < view.top + 40 || bottom > view.bottom)) row.scrollIntoView({ block: "center", inline: "start" });
  const indexes = [...row.querySelectorAll(".place")].map((element) => Number(element.getAttribute("data-place")));
  const index = indexes.find((other) => places[other].at[1] <= column && column < places[other].at[2]);
  if (index !== undefined) showPlace(file, index);
}

/** @param {string} position */
function go(position) {
  if (location.hash === fragment(position)) showPosition(position);
  else location.hash = fragment(position);
}

/** @param {Event} event */
function choose({ target }) {
  const index = target instanceof HTMLElement ? target.dataset.place : undefined;
  if (index) go(positionOf(shownFile, (placesIn.get(shownFile) ?? [])[Number(index)]));
}

function follow() {
  const first = data.findings.find(({ file }) => sources.has(file));
  const start = first ? `${first.file}:${first.line}:${first.column}` : `${data.files[0]?.name}:1:0`;
  showPosition(new URLSearchParams(`at=${location.hash.slice(1)}`).get("at") || start);
}

/** @type {(node: string, file: string) => boolean} */
const holds = (node, file) => (node.endsWith("/") ? file.startsWith(node) : file === node);

/** @param {string} severity */
function tally(severity) {
  const { length } = data.findings.filter((finding) => finding.severity === severity);
  return `${length} ${severity}${length === 1 ? "" : "s"}`;
}

const { proved, open, refuted } = data.obligations;
byId("summary").append(`${tally("error")}, ${tally("warning")}; obligations: ${proved} proved, ${open} open, ${refuted} refuted`);
for (const { severity, code, message, file, line, column } of data.findings) {
  byId("findings").append(html("li", {}, [html("b", { class: severity }, [code]), ` ${message} `, link(`${file}:${line}:${column}`)]));
}
if (data.findings.length === 0) byId("findings").append(html("li", { class: "dim" }, ["None."]));
for (const note of data.notes.split("\n").filter(Boolean)) byId("findings").append(html("li", { class: "dim" }, [note]));
for (const { name } of data.files) byId("files").append(html("li", {}, [link(`${name}:1:0`, name)]));
if (data.omitted > 0) byId("files").append(html("li", { class: "dim" }, [`and ${data.omitted} more, past the report's limit on size`]));

const picture = renderGraph(
  data.graph,
  (node) => data.findings.some(({ file, severity }) => severity === "error" && holds(node, file)),
  (node) => data.files.filter(({ name }) => holds(node, name)).slice(0, 1).forEach(({ name }) => go(`${name}:1:0`)),
);
byId("graph").append(html("p", { class: "dim" }, ["An arrow is calls from one module into another. A red module has an error."]), picture);
byId("show-source").addEventListener("click", () => showView("source"));
byId("show-graph").addEventListener("click", () => showView("graph"));
byId("source").addEventListener("click", choose);
byId("source").addEventListener("keydown", (event) => event.key === "Enter" && choose(event));
addEventListener("hashchange", follow);
follow();
