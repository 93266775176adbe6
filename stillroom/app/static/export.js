// Parameters for a simulator or a paper, or the report; with the warnings that go with them.

import { Paged, badge, el, field, fill, form, options, plural } from "./dom.js";
import { act, ask, say, session } from "./session.js";

let lastFormat = "aspen";

function save(name, base64) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function exportPage(query) {
  let systems = [];
  const format = el("select", { value: lastFormat, onchange: showFits }, options(Object.entries(session.choices.formats)));
  const [system, fits, hint, outcome] = [
    el("select", { onchange: () => showFits() }),
    el("select"),
    el("p.small.quiet"),
    el("div", { role: "status" }),
  ];
  const fitField = field("Fits", fits);

  /** The value of a choice is the request's part for it, as JSON. */
  function showFits(wanted) {
    const own = systems.find((one) => one.name === system.value)?.fits;
    const models = [...new Set(systems.flatMap((one) => one.fits.map((fit) => fit.model)))];
    const choices =
      own?.map((fit) => [{ fit: fit.fit }, `${fit.fit} (${fit.status})`]) ??
      models.map((model) => [{ model }, `those of ${model}`]);
    const before = typeof wanted === "string" ? JSON.stringify({ fit: wanted }) : fits.value;
    fill(fits, options([[{}, "all"], ...choices].map(([value, words]) => [JSON.stringify(value), words])));
    if ([...fits.options].some((option) => option.value === before)) fits.value = before;
    lastFormat = format.value;
    fitField.hidden = format.value === "report";
    hint.textContent = fitField.hidden
      ? "The report has the tables of every system, and the plots of the one that you choose; or of all, if there are up to 30."
      : "A simulator takes one set for each pair and model, so choose the fit if there are several.";
    fill(outcome);
  }

  async function download() {
    fill(outcome);
    const refused = (text) => fill(outcome, el("p.error.lines", `✖ ${text}`));
    const chosen = fitField.hidden ? {} : JSON.parse(fits.value);
    const found = await act(
      "export",
      { format: format.value, system: system.value || null, ...chosen },
      { changes: false, refused },
    );
    if (!found) return;
    save(found.name, found.content);
    const list = new Paged();
    const held =
      found.fits.length > 0 &&
      el(
        "details",
        { open: found.fits.length <= 12 },
        el("summary", `It holds ${plural(found.fits.length, "fit")}`),
        el("p.lines", found.fits.join("\n")),
      );
    list.show(found.warnings, (some) =>
      el(
        "ul",
        some.map((text) => el("li.lines", badge("warning"), " ", text)),
      ),
    );
    fill(
      outcome,
      el("p", `Downloaded ${found.name}.`),
      held,
      found.warnings.length > 0 && [el("h2", "Read before use"), list.node],
    );
  }

  async function refresh() {
    const { answer, refusal } = await ask("overview");
    if (refusal) return say(refusal, "error");
    const [first, before] = [!system.length, system.length ? system.value : query.get("system")];
    systems = answer.systems;
    fill(system, options([["", "all"], ...systems.map((own) => own.name)]));
    system.value = systems.some((own) => own.name === before) ? before : "";
    showFits(first ? query.get("fit") : null);
  }

  const choice = form(
    download,
    el("div.row", field("Format", format), field("System", system), fitField, el("button.primary", "Download")),
    hint,
  );
  return { node: el("div", el("h1", "Export"), choice, el("div.narrow", outcome)), refresh, onUnits() {} };
}
