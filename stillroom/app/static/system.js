// One system: its diagram, the verdict on what is picked, its sources and its points.

import { Paged, badge, button, el, field, fill, finding, form, options, plural, table } from "./dom.js";
import { fitSections } from "./fits.js";
import { Plot, verdictOf } from "./plot.js";
import { act, ask, say, session } from "./session.js";

const FILTERS = {
  "Rejected and flagged": (point) => point.rule !== "",
  Picked: (point, picked) => picked.has(point.point),
  "On this diagram": (point, picked, drawn) => drawn.has(point.point),
  All: () => true,
};

const painted = () =>
  new Promise((resolve) => (document.hidden ? resolve() : requestAnimationFrame(() => setTimeout(resolve, 20))));
const LONG = 200; // letters of a reason, past which the table folds it
const folded = (point) =>
  el(
    "details",
    el("summary", badge(point.status), ` (${point.rule}): ${point.reason.slice(0, LONG / 2)}…`),
    verdictOf(point),
  );

export function systemPage(query) {
  const name = query.get("name") ?? "";
  /** What the server is asked to show. The diagram and the fits outlast a reload. */
  const wish = {
    system: name,
    fits: null,
    diagram: 0,
    suggest: null,
    ...JSON.parse(sessionStorage.getItem(`view ${name}`)),
  };
  const view = () => ({ ...wish, units: session.units });
  let page = null;
  let picked = new Set();
  let source = null; // if it is a whole source that is picked
  let asked = 0;
  let left = false;

  const reason = el("input", { id: "reason", autocomplete: "off" });
  const plot = new Plot(name, pick, pickSource, askReason);
  const diagrams = el("select", { "aria-label": "Diagram", onchange: () => change({ diagram: diagrams.value }) });
  const filter = el("select", { onchange: showPoints }, options(Object.keys(FILTERS)));
  const [remark, selection, actions, sources, points] = [
    el("span.warning"),
    el("div"),
    el("div.row"),
    el("div"),
    new Paged(),
  ];
  const fits = fitSections(name, change, view);

  function pick(ids, toggle, whole = null) {
    for (const id of ids) toggle && picked.has(id) ? picked.delete(id) : picked.add(id);
    source = whole;
    showPicked();
    showPoints();
  }

  function clear() {
    picked = new Set();
    pick([], false);
  }

  const chosen = () => page.points.rows.filter((row) => picked.has(row.point));
  const likely = () => (picked.size && chosen().every((row) => row.status === "rejected") ? "accept" : "reject");

  async function judge(action) {
    if (action !== "withdraw" && !reason.value.trim()) {
      reason.focus();
      return say("Give a reason, for whoever audits the study.", "warning");
    }
    const about = source ? { source } : { points: [...picked] };
    if (await act("judge", { action, system: name, reason: reason.value, ...about, view: view() })) {
      clear();
      plot.area.focus({ preventScroll: true });
    }
  }

  function showPicked() {
    const rows = chosen();
    const what = source
      ? `The source "${source}": ${plural(rows.length, "point")}`
      : rows.length === 1
        ? rows[0].place
        : plural(rows.length, "point");
    const drawn = new Set(plot.marks.map((mark) => mark.id));
    const elsewhere = source || !page.figure ? 0 : rows.filter((row) => !drawn.has(row.point)).length;
    const hint = el("p.quiet", "Click points, draw a loop round them, or click a source in the key.");
    fill(
      selection,
      rows.length
        ? el(
            "p.lines",
            what,
            elsewhere > 0 && el("span.warning", `, ${elsewhere} not on this diagram`),
            " ",
            button("Clear", clear, "link"),
          )
        : hint,
    );
    const choice = (words, action, possible = rows.length) =>
      Object.assign(
        button(words, () => judge(action), action === likely() ? "primary" : ""),
        { disabled: !possible },
      );
    fill(
      actions,
      choice("Reject", "reject"),
      choice("Accept", "accept"),
      choice(
        "Leave to the rules",
        "withdraw",
        rows.some((row) => row.rule === "override"),
      ),
    );
    plot.mark(picked);
  }

  function showPoints() {
    const drawn = new Set(plot.marks.map((mark) => mark.id));
    const rows = page.points.rows.filter((row) => FILTERS[filter.value](row, picked, drawn));
    const box = (row) =>
      el("input", {
        type: "checkbox",
        checked: picked.has(row.point),
        "aria-label": `Pick ${row.place}`,
        "data-key": row.point,
        onchange: () => pick([row.point], true),
      });
    const cells = (row) => [
      box(row),
      [row.place, row.system !== name && el("div.quiet", `of ${row.system}`)],
      row.kind,
      ...row.values,
      el("div.small", row.reason.length > LONG ? folded(row) : verdictOf(row)),
    ];
    const numeric = (k) => k > 2 && k < 3 + page.points.columns.length;
    points.show(rows, (some) =>
      some.length
        ? table(["Pick", "Place", "Kind", ...page.points.columns, "Verdict"], some.map(cells), numeric, "wide")
        : el("p.quiet", "None."),
    );
  }

  /** The last reason stays, and typing replaces it. */
  function askReason() {
    if (!picked.size) return;
    reason.focus({ preventScroll: true });
    reason.select();
  }

  /** A source that has only points of other systems here, as a mixture's fit has of its pairs, is picked point by point. */
  function pickSource(wanted) {
    const rows = page.points.rows.filter((row) => row.source === wanted);
    const own = rows.filter((row) => row.system === name);
    picked = new Set();
    pick(
      (own.length ? own : rows).map((row) => row.point),
      false,
      own.length ? wanted : null,
    );
    scrollTo(0, 0);
    askReason();
  }

  function showSources() {
    const cells = (own) => [
      button(own.source, () => pickSource(own.source), "link"),
      own.accepted,
      own.flagged,
      own.rejected,
      own.quality,
      el("ul", own.findings.map(finding)),
    ];
    fill(
      sources,
      table(
        ["Pick a source", "Accepted", "Flagged", "Rejected", "Quality", "Its data sets"],
        page.sources.map(cells),
        (k) => k > 0 && k < 5,
        "wide",
      ),
    );
  }

  /** Show something else. If that is refused, the page stays as it is. */
  async function change(changes) {
    const before = { ...wish };
    Object.assign(wish, changes);
    if (!(await refresh())) Object.assign(wish, before);
  }

  async function refresh(given) {
    const turn = ++asked;
    const { answer, refusal } = given ? { answer: given } : await ask("system", view());
    if (turn !== asked || left) return true;
    if (refusal) {
      // What is on the page must not pass for the new results.
      body.hidden = Number(node.dataset.version) !== session.state.version;
      say(refusal, "error");
      return false;
    }
    [page, body.hidden] = [answer, false];
    if (page.suggestions?.refusal) wish.suggest = null;
    Object.assign(wish, { diagram: page.diagram || 0, fits: wish.fits && page.drawn });
    sessionStorage.setItem(`view ${name}`, JSON.stringify({ diagram: wish.diagram, fits: wish.fits }));
    const known = new Set(page.points.rows.map((row) => row.point));
    picked = new Set([...picked].filter((id) => known.has(id)));
    fill(diagrams, options(page.diagrams));
    Object.assign(diagrams, { value: page.diagram, hidden: !page.figure });
    remark.textContent = page.figure ? page.remark : "These points have no diagram. They are listed below.";
    if (!page.figure) filter.value = "All";
    await plot.show(page.figure, page.points, JSON.stringify([page.diagram, session.units]));
    fits.showFirst(page);
    showPicked();
    node.dataset.version = session.state.version;
    await painted(); // the curve and the parameters need not wait for the tables below them
    fits.showRest();
    showSources();
    showPoints();
    return true;
  }

  const verdict = form(
    () => picked.size && judge(likely()),
    el("h2", "Your verdict"),
    selection,
    field("Reason", reason),
    actions,
  );
  const body = el(
    "div",
    el(
      "div.bench",
      el("div", el("div.heading", el("h1", name), diagrams, remark), plot.node, fits.advice),
      el("aside", el("div.box", verdict), fits.leading),
    ),
    fits.rest,
    el("div.below", el("h2", "Sources"), sources, el("h2", "Points"), field("Show", filter), points.node),
  );
  const node = el("div", body);
  node.addEventListener("keydown", (event) => event.key === "Escape" && page && clear());
  const leave = () => {
    left = true;
    plot.leave();
  };
  // A diagram's title has its condition in the old unit, and so has the range for suggestions.
  const onUnits = () => change({ diagram: Math.max(diagrams.selectedIndex, 0), suggest: fits.forget() });
  return { node, refresh, view, leave, onUnits };
}
