// A diagram on which points are pointed at and picked, by mouse or by keyboard.

import { badge, el, fill } from "./dom.js";
import { keyOf } from "./key.js";

const LAYOUT = {
  margin: { l: 68, r: 12, t: 44, b: 45, autoexpand: false },
  font: { family: "system-ui, sans-serif", size: 12, color: "#1a1a1a" },
  hovermode: "closest",
  hoverdistance: 12,
  showlegend: false,
};
const CONFIG = {
  responsive: true,
  displayModeBar: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["lasso2d", "select2d", "zoom2d", "pan2d", "resetScale2d"]],
};
const FEW = 4; // sources, whose names the key gives in full
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, PageDown: 10, PageUp: -10 };
const HELP = "Diagram. The arrow keys go from point to point, Space picks one, and Enter goes on to the reason.";

/** All that is known of a point, for the tip and for the table. */
export function verdictOf(point) {
  const earlier = point.overruled_rule ? ` (${point.overruled_rule}): ${point.overruled_reason}` : ".";
  return [
    el(
      "p",
      badge(point.status),
      point.rule && ` (${point.rule === "override" ? "your verdict" : point.rule})`,
      point.reason && `: ${point.reason}`,
    ),
    point.overruled_status && el("p.quiet", `The rules had it ${point.overruled_status}${earlier}`),
  ];
}

/** Plotly takes its time by the trace, so those of a panel that look alike become one. */
function merged(traces) {
  const groups = new Map();
  for (const { x, y, customdata, meta, ...look } of traces) {
    const [name, unselected] = [JSON.stringify(look), { marker: { opacity: 1 } }];
    const [whole, gap] = [groups.get(name), customdata ? [] : [null]];
    const joined = (key, part) => (whole ? [...whole[key], ...gap, ...part] : part);
    groups.set(name, {
      ...look,
      unselected,
      x: joined("x", x),
      y: joined("y", y),
      customdata: customdata && joined("customdata", customdata),
    });
  }
  return [...groups.values()];
}

export class Plot {
  /** `onPick` gets the ids and whether to toggle them, and `onSource` a source; `onDone` is called when the verdict comes next. */
  constructor(system, onPick, onSource, onDone) {
    this.area = el("div", { id: "plot", tabIndex: 0, role: "application", "aria-label": HELP });
    this.tip = el("div", { id: "tip", role: "status", hidden: true });
    this.key = el("ul", { id: "key", "aria-label": "Key" });
    this.node = el("div", this.area, this.key, this.tip);
    Object.assign(this, {
      system,
      onPick,
      onSource,
      onDone,
      marks: [],
      hidden: new Set(),
      picked: new Set(),
      cursor: null,
      listening: false,
    });
    this.area.onkeydown = (event) => this.press(event);
    this.area.onblur = () => this.point(null);
  }

  /** The zoom lasts as long as the `name` does. */
  async show(figure, points, name) {
    this.area.hidden = this.key.hidden = !figure;
    this.marks = [];
    this.point(null);
    if (!figure) return;
    this.columns = points.columns;
    this.points = new Map(points.rows.map((row) => [row.point, row]));
    const hide = (source, hidden) => {
      this.hidden[hidden ? "add" : "delete"](source);
      this.show(figure, points, name);
    };
    const data = merged(figure.data.filter((trace) => !this.hidden.has(trace.meta.source)));
    const measured = data.filter((trace) => trace.customdata);
    const marks = measured.flatMap(({ x, y, xaxis, yaxis, customdata }) =>
      customdata.map((id, k) => ({ id, x: x[k], y: y[k], xaxis, yaxis })),
    );
    this.marks = marks.filter((mark) => mark.x !== null && mark.y !== null);
    const dragmode = this.area.layout?.dragmode ?? "lasso";
    await Plotly.react(
      this.area,
      data,
      { ...LAYOUT, ...structuredClone(figure.layout), dragmode, uirevision: name },
      CONFIG,
    );
    fill(this.key, keyOf(figure.data, this.hidden, hide, this.onSource));
    this.key.classList.toggle("many", this.key.querySelectorAll(".source").length > FEW);
    if (!this.listening) this.listen();
    this.mark(this.picked);
  }

  listen() {
    this.listening = true;
    this.overlay = this.area.appendChild(el("div.overlay"));
    const found = ({ customdata, x, y, data }) => ({ id: customdata, x, y, xaxis: data.xaxis, yaxis: data.yaxis });
    this.area.on("plotly_hover", (event) => this.point(found(event.points[0])));
    this.area.on("plotly_unhover", () => this.point(null));
    this.area.on("plotly_afterplot", () => this.mark(this.picked));
    this.area.on("plotly_click", (event) => {
      this.onPick([event.points[0].customdata], true);
      this.onDone();
    });
    this.area.on("plotly_selected", (event) => {
      if (!event?.lassoPoints && !event?.range) return;
      const ids = event.points.map((own) => own.customdata).filter(Boolean);
      this.onPick(ids, false);
      Plotly.update(this.area, { selectedpoints: [null] }, { selections: [] });
      if (ids.length) this.onDone();
    });
  }

  /** In the area, in pixels; null if the zoom leaves it out. */
  place({ x, y, xaxis, yaxis }) {
    const along = (name, value) => {
      const axis = this.area._fullLayout[name.replace(/^./, "$&axis")];
      const at = axis.c2p(value);
      return at >= 0 && at <= axis._length ? axis._offset + at : null;
    };
    const [left, top] = [along(xaxis, x), along(yaxis, y)];
    return left === null || top === null ? null : { left, top };
  }

  /** Rings lie over the plot, so that picking need not draw it again. */
  mark(picked) {
    this.picked = picked;
    if (!this.listening || this.area.hidden) return;
    const rival = this.cursor && this.points.get(this.cursor.id)?.rival;
    const kind = (id) =>
      [picked.has(id) && "picked", id === this.cursor?.id && "pointed", id === rival && "rival"].filter(Boolean).join(".");
    const rings = this.marks.map((mark) => {
      const place = kind(mark.id) && this.place(mark);
      const ring = place && el(`span.${kind(mark.id)}`);
      if (ring) Object.assign(ring.style, { left: `${place.left}px`, top: `${place.top}px` });
      return ring;
    });
    this.overlay.replaceChildren(el("div", rings));
  }

  point(mark) {
    const point = mark && this.points.get(mark.id);
    this.cursor = point ? mark : null;
    this.tip.hidden = !point;
    this.mark(this.picked);
    if (!point) return;
    const values = (own) =>
      this.columns.flatMap((name, k) => (own.values[k] ? `${name} = ${own.values[k]}` : [])).join(", ");
    const rival = this.points.get(point.rival);
    const relation = point.status === "rejected" ? "It lost to" : "It is compared with";
    fill(
      this.tip,
      el("p", el("strong", point.place), this.picked.has(point.point) && " (picked)"),
      el("p.quiet", point.system === this.system ? point.source : `${point.source}; a point of ${point.system}`),
      el("p", values(point)),
      verdictOf(point),
      rival && el("p", el("strong", `${relation} ${rival.place}`), ` (in the square): ${values(rival)}`),
    );
    const [frame, at] = [this.area.getBoundingClientRect(), this.place(mark) ?? { left: 0, top: 0 }];
    const left = Math.min(frame.left + at.left + 24, frame.right - this.tip.offsetWidth);
    const below = frame.top + at.top + 24;
    const top = below + this.tip.offsetHeight < innerHeight ? below : Math.max(below - 48 - this.tip.offsetHeight, 0);
    Object.assign(this.tip.style, { left: `${left}px`, top: `${top}px` });
  }

  /** Each point is visited once, where it is last drawn in its first panel: for T-x-y, at its liquid. */
  press(event) {
    if (event.target !== this.area) return;
    const byId = new Map();
    for (const mark of this.marks) if ((byId.get(mark.id) ?? mark).xaxis === mark.xaxis) byId.set(mark.id, mark);
    const order = [...byId.values()].sort((a, b) => a.x - b.x);
    const at = order.findIndex((mark) => mark.id === this.cursor?.id);
    if (event.key in STEPS) this.point(order[Math.min(Math.max(at + STEPS[event.key], 0), order.length - 1)]);
    else if (event.key === " " && this.cursor) {
      this.onPick([this.cursor.id], true);
      this.point(this.cursor);
    } else if (event.key === "Enter") this.onDone();
    else return;
    event.preventDefault();
  }

  leave() {
    if (this.listening) Plotly.purge(this.area);
  }
}
