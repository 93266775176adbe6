// What needs attention, and the systems.

import { Paged, badge, button, el, field, figures, fill, options, plural, systemLink, table } from "./dom.js";
import { ask, say } from "./session.js";

const STATUSES = ["failed", "warning", "ok"];
const worst = (system) => Math.min(STATUSES.length, ...system.fits.map((fit) => STATUSES.indexOf(fit.status)));
const expected = (system) => system.fits[0]?.expected_error_percent ?? null;
const ORDERS = {
  "Worst first": (a, b) => worst(a) - worst(b) || (expected(b) ?? 0) - (expected(a) ?? 0) || b.rejected - a.rejected,
  "Expected error": (a, b) => (expected(b) ?? 0) - (expected(a) ?? 0),
  "Rejected points": (a, b) => b.rejected - a.rejected,
  Name: () => 0,
};
/** Kept while a system is visited. */
const wish = { words: "", order: "Worst first", finding: "" };
const keyOf = (group) => `${group.severity} ${group.subject} ${group.code}`;
const cut = (text, most) => (text.length > most ? `${text.slice(0, most)}…` : text);

function systemRow(system) {
  const counts = STATUSES.map((status) => [status, system.fits.filter((fit) => fit.status === status).length]);
  const fits = counts.map(([status, count]) => count > 0 && el("div", badge(status), count > 1 && `\u00a0×${count}`));
  const error = expected(system) !== null && [
    `${figures(expected(system), 2)} % `,
    el("span.quiet", `(${system.fits[0].model})`),
  ];
  const points = system.accepted + system.flagged + system.rejected;
  return [
    systemLink(system.name),
    system.fits.length ? fits : el("span.quiet", "none"),
    error,
    points,
    system.flagged || "",
    system.rejected || "",
  ];
}

export function overviewPage() {
  let study = null;
  const [attention, filter, list] = [el("div"), el("p"), new Paged()];
  const changed = (key) => (event) => {
    wish[key] = event.target.value;
    showSystems();
  };
  const search = el("input", { type: "search", value: wish.words, oninput: changed("words"), size: 30 });
  const order = el("select", { value: wish.order, onchange: changed("order") }, options(Object.keys(ORDERS)));

  function narrowTo(key) {
    wish.finding = key;
    showSystems();
    search.focus();
  }

  function showSystems() {
    if (!study) return;
    const group = study.attention.find((own) => keyOf(own) === wish.finding);
    const [among, words] = [group && new Set(group.systems), wish.words.toLowerCase().split(/\s+/)];
    const matches = (system) =>
      (!among || among.has(system.name)) && words.every((word) => system.name.toLowerCase().includes(word));
    const found = study.systems.filter(matches).sort(ORDERS[wish.order]);
    const narrowed = group && [
      `, those with the ${group.severity} "${group.words}". `,
      button("Show all", () => narrowTo("")),
    ];
    fill(filter, `${found.length} of ${plural(study.systems.length, "system")}`, narrowed);
    const header = ["System", "Fits", "Expected error", "Points", "Flagged", "Rejected"];
    list.show(found, (some) => table(header, some.map(systemRow), (k) => k > 1, "wide"));
  }

  function entry(group) {
    const words = `${group.words}: ${group.count}`;
    const narrow = group.systems.length ? button(words, () => narrowTo(keyOf(group)), "link") : words;
    const status = group.subject === "point" && { error: "rejected", warning: "flagged" }[group.severity];
    return el("li", badge(status || group.severity), " ", narrow, el("div.small.quiet", cut(group.example, 200)));
  }

  async function refresh() {
    const { answer, refusal } = await ask("overview");
    if (refusal) return say(refusal, "error");
    study = answer;
    const unread = study.files.filter((file) => file.status === "failed");
    const [notes, grave] = [true, false].map((wanted) =>
      study.attention.filter((own) => (own.severity === "note") === wanted),
    );
    fill(
      attention,
      el(
        "ul",
        unread
          .slice(0, 20)
          .map((file) => el("li", badge("error"), " a file is not read", el("div.small.quiet.lines", file.message))),
      ),
      unread.length > 20 && el("p", el("a", { href: "#data" }, `${unread.length - 20} more files are not read.`)),
      el("ul", grave.map(entry)),
      !unread.length && !grave.length && el("p", "No errors and no warnings."),
      notes.length > 0 &&
        el("details", el("summary", `${plural(notes.length, "kind")} of note`), el("ul", notes.map(entry))),
    );
    showSystems();
  }

  const meaning = "The expected error is the mean deviation in P to expect from a laboratory that the fit has not seen.";
  const systems = [
    el("h1", "Systems"),
    el("div.row", field("Compound", search), field("Order", order)),
    filter,
    list.node,
    el("p.small.quiet", meaning),
  ];
  return {
    node: el("div.halves.overview", el("section", el("h1", "Needs attention"), attention), el("section", systems)),
    refresh,
  };
}
