// The frame: which page is shown, the units, and undo.

import { dataPage } from "./data.js";
import { button, el, fill, options } from "./dom.js";
import { exportPage } from "./export.js";
import { overviewPage } from "./overview.js";
import { act, begin, session } from "./session.js";
import { systemPage } from "./system.js";

const main = document.querySelector("main");
const PAGES = { systems: overviewPage, system: systemPage, data: () => (bringing ??= dataPage()), export: exportPage };
/** Has a `node` and `refresh`; and may have `leave`, `onUnits`, and the `view` that it wants after a change. */
let page = null;
let shown = "";
let bringing = null; // the page for adding data, which keeps its file and corrections while others are visited

function startPage() {
  const start = (example) => () => act("start", { example });
  const node = el(
    "div.narrow",
    el("h1", "Start a study"),
    el(
      "p.lines",
      `There is none in ${session.state.folder}. A study is a folder with your measurements, the fits that you want, and your verdicts.`,
    ),
    el(
      "div.row",
      button("Start with my own data", start(false), "primary"),
      button("Start with a copy of the bundled study", start(true)),
    ),
  );
  return { node, refresh() {} };
}

function wanted() {
  const [name, query] = location.hash.slice(1).split("?");
  if (!session.state.exists) return ["start"];
  return session.state.empty ? ["data"] : [Object.hasOwn(PAGES, name) ? name : "systems", query];
}

async function route() {
  const [name, query] = wanted();
  shown = String([name, query]);
  page?.leave?.();
  page = (PAGES[name] ?? startPage)(new URLSearchParams(query));
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  fill(main, page.node);
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
  await page.refresh();
}

function unitChoices() {
  return Object.entries(session.choices.units).map(([dimension, names]) => {
    if (!names.includes(session.units[dimension])) delete session.units[dimension];
    const onchange = (event) => {
      session.units[dimension] = event.target.value;
      localStorage.setItem("units", JSON.stringify(session.units));
      (page.onUnits ?? page.refresh)();
    };
    const name = `Unit of ${dimension}`;
    return el(
      "select",
      { "aria-label": name, title: name, value: session.units[dimension] ?? names[0], onchange },
      options(names),
    );
  });
}

const undo = () => session.state.undo && act("undo", { view: page.view?.() });

await begin();
session.onResults = (given) => (String([wanted()[0], wanted()[1]]) === shown ? page.refresh(given) : route());
fill(document.getElementById("units"), unitChoices());
document.getElementById("undo").onclick = undo;
addEventListener("hashchange", route);
addEventListener("keydown", (event) => {
  const typing = event.target.matches("textarea, input:not([type=checkbox], [type=radio])");
  if (event.key === "z" && (event.ctrlKey || event.metaKey) && !typing) undo();
});
// A file may be dropped on any page.
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", async (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (!page.take) {
    history.pushState(null, "", "#data");
    await route();
  }
  page.take?.(files);
});
await route();
