import { hierarchy, treemap } from "d3-hierarchy";
import { scaleBand, scaleLinear, scaleUtc } from "d3-scale";
import { arc, curveMonotoneX, line, pie, stack } from "d3-shape";

const sales = [3, 8, 5, 13].map((online, month) => ({ day: new Date(Date.UTC(2024, month, 1)), online, store: 10 - month }));
const x = scaleUtc().domain([sales[0].day, sales[3].day]).range([0, 600]);
const y = scaleLinear().domain([0, 13]).nice().range([400, 0]);
const colour = scaleLinear([0, 13], ["white", "steelblue"]);
const band = scaleBand(["online", "store"], [0, 100]).padding(0.1);
console.log(x.ticks(3).map(x.tickFormat()), y.ticks(4).map(y.tickFormat(4, "$.2f")), colour(5), band("store"));

const trend = line().x((row) => x(row.day)).y((row) => y(row.online)).curve(curveMonotoneX);
const slices = pie().value((row) => row.online)(sales).map(arc().innerRadius(20).outerRadius(50));
console.log(trend(sales), slices.length, stack().keys(["online", "store"])(sales).length);

const root = hierarchy({ children: sales }).sum((row) => row.online ?? 0).sort((a, b) => b.value - a.value);
console.log(treemap().size([100, 100]).padding(1)(root).leaves().map((leaf) => leaf.x1));
