// Draws the call graph by module, with callers to the left of what they call.
import { svg } from "./dom.js";

/** @import { Graph } from "./types.js" */

const [ROW, HEIGHT, GAP, LETTER] = [44, 26, 70, 7.3];

/**
 * Each node's column is the longest path to it, once the edges that close cycles are left out.
 * @param {Graph} graph
 */
function columnsOf({ nodes, edges }) {
  const callees = nodes.map((_, node) => edges.filter(([from]) => from === node).map(([, to]) => to));
  const [seen, order] = [new Set(), /** @type {number[]} */ ([])];
  /** @param {number} node */
  const visit = (node) => {
    if (seen.has(node)) return;
    seen.add(node);
    callees[node].forEach(visit);
    order.unshift(node);
  };
  const callers = (/** @type {number} */ node) => edges.filter(([, to]) => to === node).length;
  [...nodes.keys()].toSorted((one, other) => callers(one) - callers(other)).forEach(visit);
  const depths = nodes.map(() => 0);
  for (const [position, node] of order.entries()) {
    for (const callee of callees[node].filter((other) => order.indexOf(other) > position)) {
      depths[callee] = Math.max(depths[callee], depths[node] + 1);
    }
  }
  return Array.from({ length: Math.max(-1, ...depths) + 1 }, (_, depth) => [...nodes.keys()].filter((node) => depths[node] === depth));
}

/**
 * The names without the folder that all share.
 * @param {string[]} nodes
 */
function labelsOf(nodes) {
  let shared = (nodes[0] ?? "").replace(/[^/]*\/?$/, "");
  while (!nodes.every((name) => name.startsWith(shared))) shared = shared.replace(/[^/]*\/$/, "");
  return nodes.map((name) => name.slice(shared.length).replace("node_modules/", ""));
}

/**
 * @param {Graph} graph
 * @param {(name: string) => boolean} isFlagged
 * @param {(name: string) => void} open
 */
export function renderGraph(graph, isFlagged, open) {
  const [columns, labels, boxes] = [columnsOf(graph), labelsOf(graph.nodes), graph.nodes.map(() => ({ x: 0, y: 0, width: 0 }))];
  const height = ROW * (1 + Math.max(0, ...columns.map(({ length }) => length)));
  let x = 2;
  for (const column of columns) {
    // Near their callers, so that few edges cross.
    const level = (/** @type {number} */ node) => {
      const heights = graph.edges.filter(([from, to]) => to === node && boxes[from].width > 0).map(([from]) => boxes[from].y);
      return heights.reduce((sum, y) => sum + y, 0) / Math.max(1, heights.length);
    };
    const width = 16 + LETTER * Math.max(...column.map((node) => labels[node].length));
    for (const [row, node] of column.toSorted((one, other) => level(one) - level(other)).entries()) {
      boxes[node] = { x, y: (height * (row + 1)) / (column.length + 1), width };
    }
    x += width + GAP;
  }
  const edges = graph.edges.map(([from, to, count]) => {
    const [start, end] = [boxes[from], boxes[to]];
    // An edge that goes back leaves on the left, a little lower, so that it does not hide the one that goes forth.
    const [x1, x2, bend, drop] = end.x > start.x ? [start.x + start.width, end.x, GAP / 2, -3] : [start.x, end.x + end.width, -GAP / 2, 5];
    const d = `M${x1},${start.y + drop} C${x1 + bend},${start.y + drop} ${x2 - bend},${end.y + drop} ${x2},${end.y + drop}`;
    const title = svg("title", {}, [`${labels[from]} → ${labels[to]}: ${count}`]);
    return svg("path", { class: "edge", d, "stroke-width": 1 + Math.log10(count), "marker-end": "url(#tip)" }, [title]);
  });
  const nodes = graph.nodes.map((name, node) => {
    const { x: left, y, width } = boxes[node];
    const box = svg("rect", { x: left, y: y - HEIGHT / 2, width, height: HEIGHT, rx: 5 });
    const group = svg("g", { class: isFlagged(name) ? "node flagged" : "node" }, [box, svg("text", { x: left + 8, y: y + 4 }, [labels[node]])]);
    group.addEventListener("click", () => open(name));
    group.addEventListener("mouseenter", () => graph.edges.forEach(([from, to], at) => edges[at].classList.toggle("lit", from === node || to === node)));
    return group;
  });
  const tip = { id: "tip", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 8, markerHeight: 8, markerUnits: "userSpaceOnUse", orient: "auto" };
  return svg("svg", { width: x, height }, [svg("marker", tip, [svg("path", { d: "M0,0 8,4 0,8" })]), ...edges, ...nodes]);
}
