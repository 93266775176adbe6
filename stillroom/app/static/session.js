// Talking to the server, and the bar that tells what it is doing.

import { el, fill } from "./dom.js";

const API = new URL("../api/", import.meta.url);
const LOST =
  "The workbench does not answer. Every saved verdict is in the study's files; start it again with `stillroom open`.";
const QUICK = 500; // ms
const byId = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export const session = {
  state: null,
  choices: null,
  /** By dimension, where the user has picked one. */
  units: JSON.parse(localStorage.getItem("units") ?? "{}"),
  /** Called when there are other results than those shown, with the page if it came along. */
  onResults: () => {},
};
let acting = false; // whether this page waits for a change that it asked for
let began = 0;
let acted = 0; // counts those, so that a state which was asked for before one ended is passed over

export function say(text, severity = "") {
  fill(byId("message"), text && el(`span.${severity}`, severity === "error" ? `✖ ${text}` : text));
}

async function post(name, given = {}, file = null) {
  const body = file
    ? new Blob([JSON.stringify(given), "\n", file.slice(0, session.choices.largest + 1)])
    : JSON.stringify(given);
  const response = await fetch(new URL(name, API), { method: "POST", body }).catch(() => null);
  if (!response) return { refusal: file ? `${file.name} cannot be sent. If it has changed, choose it again.` : LOST };
  return response.ok ? response.json() : { refusal: await response.text() };
}

function showWork(busy) {
  const [words, bar] = byId("work").children;
  byId("work").hidden = !busy;
  bar.hidden = !busy || busy.total === undefined; // quick work is over before the server is asked how far it is
  if (!busy) return;
  words.textContent = busy.total > 1 ? `${busy.doing}. ${busy.title}: ${busy.done} of ${busy.total}` : `${busy.doing}…`;
  if (busy.total > 1) Object.assign(bar, { max: busy.total, value: busy.done });
  else bar.removeAttribute("value");
}

function adopt(state, page) {
  const old = session.state;
  session.state = state;
  showWork(state.busy);
  Object.assign(byId("study"), { textContent: state.study, title: state.folder });
  Object.assign(byId("undo"), {
    disabled: !state.undo,
    textContent: state.undo ? `Undo: ${state.undo}` : "Undo",
    title: "Ctrl+Z",
  });
  const outdated = state.exists && !state.current;
  const told = `▲ ${state.empty ? "There are no results" : "The results shown are out of date"}. ${state.error}`;
  byId("outdated").hidden = !outdated || Boolean(state.busy) || state.changed;
  if (byId("outdated").firstChild.textContent !== told) byId("outdated").firstChild.textContent = told;
  document.body.classList.toggle("stale", outdated);
  if (old && (old.version !== state.version || old.exists !== state.exists)) return session.onResults(page);
}

/** For what changes nothing. Gives `answer`, or else `refusal`. */
export const ask = (name, given) => post(name, given);

/**
 * For a change, or other long work: after any that is under way. Gives its answer, or else says why there is none.
 * `refused` takes the cause instead, where a page has a better place for it.
 */
export async function act(name, given = {}, { file = null, changes = true, refused = null } = {}) {
  if (acting) return say("Wait for the work that is under way, or cancel it.", "warning");
  const revision = session.state.revision;
  [acting, began] = [true, performance.now()];
  try {
    while (session.state.busy) await pause(100);
    say("");
    showWork({ doing: "Working" });
    const { answer, refusal, state } = await post(name, changes ? { ...given, revision } : given, file);
    acted += 1;
    showWork(null);
    if (refusal) (refused ?? ((text) => say(text, "error")))(refusal);
    else if (answer?.done) say([`${state.current ? "Done" : "Saved"}: ${answer.done}.`, ...answer.remarks].join(" "));
    if (state) await adopt(state, answer?.page);
    return answer;
  } finally {
    acting = false;
  }
}

/** Notices what an editor or another tab does. */
async function look() {
  if (acting && performance.now() - began < QUICK) return true;
  const before = acted;
  const { state, refusal } = await post("state");
  if (!state) return (say(refusal, "error"), false);
  if (before !== acted) return true;
  if (acting && !session.state.busy) return (state.busy && showWork(state.busy), true);
  if (session.state && session.state.revision !== state.revision)
    say("The study's files were changed outside this page, which follows them.");
  await adopt(state);
  if (state.changed && !acting) post("run");
  return true;
}

export async function begin() {
  session.choices = (await post("choices")).answer;
  byId("cancel").onclick = () => post("cancel");
  byId("run").onclick = () => act("run");
  await look();
  (async () => {
    do await pause(acting || session.state.busy || session.state.changed ? 300 : 800);
    while (await look());
  })();
}
