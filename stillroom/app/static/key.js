// A diagram's key. Each source in it can be hidden, or picked.

import { button, el } from "./dom.js";

function polygon(corners, turn, radius = () => 5.5) {
  const angles = Array.from({ length: corners }, (_, k) => 2 * Math.PI * (k / corners + turn));
  return `M${angles.map((angle, k) => [radius(k) * Math.sin(angle), -radius(k) * Math.cos(angle)])}Z`;
}

const spokes = (count, turn) => polygon(2 * count, turn, (k) => (k % 2 ? 0 : 6));
/** Plotly's symbols, as paths. */
const SHAPES = {
  circle: polygon(20, 0, () => 4.2),
  square: polygon(4, 1 / 8),
  diamond: polygon(4, 0),
  pentagon: polygon(5, 0),
  hexagon: polygon(6, 0),
  star: polygon(10, 0, (k) => (k % 2 ? 2.6 : 6.5)),
  cross: "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5Z",
  "triangle-up": polygon(3, 0),
  "triangle-right": polygon(3, 1 / 4),
  "triangle-down": polygon(3, 1 / 2),
  "triangle-left": polygon(3, 3 / 4),
  "cross-thin": spokes(4, 0),
  "x-thin": spokes(4, 1 / 8),
  "y-up": spokes(3, 0),
  "y-down": spokes(3, 1 / 2),
  "y-left": spokes(3, 3 / 4),
  "line-ns": spokes(2, 0),
  "line-ew": spokes(2, 1 / 4),
};
const DASHES = { solid: "", dash: "7 4", dot: "2 3", dashdot: "7 3 2 3" };

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter(Boolean));
  return node;
}

function sample({ fillcolor, line, marker }) {
  return svg(
    "svg",
    { viewBox: "-12 -7 24 14", width: 24, height: 14, "aria-hidden": true },
    fillcolor && svg("path", { d: "M-12-4h24v8h-24Z", fill: fillcolor }),
    line?.color &&
      svg("path", { d: "M-12 0h24", stroke: line.color, "stroke-width": line.width, "stroke-dasharray": DASHES[line.dash] }),
    marker && svg("path", { d: SHAPES[marker.symbol], fill: marker.color, stroke: marker.line.color }),
  );
}

/** Of the traces with one label, the last gives the sample. `hidden` is a set of sources. */
export function keyOf(traces, hidden, onHide, onPick) {
  const labelled = new Map(traces.filter((trace) => trace.meta.label).map((trace) => [JSON.stringify(trace.meta), trace]));
  const entry = (trace) => {
    const { label, source } = trace.meta;
    if (!source) return el("li", sample(trace), el("span", label));
    const onchange = (event) => onHide(source, !event.target.checked);
    const shown = el("input", {
      type: "checkbox",
      checked: !hidden.has(source),
      onchange,
      title: "Show",
      "aria-label": `Show ${source}`,
      "data-key": `show ${source}`,
    });
    return el(
      "li.source",
      shown,
      sample(trace),
      Object.assign(
        button(source, () => onPick(source), "link"),
        { title: `Pick ${source}` },
      ),
    );
  };
  return [...labelled.values()].sort((a, b) => !a.meta.source - !b.meta.source).map(entry);
}
