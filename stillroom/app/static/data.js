// Bringing data: a file or pasted cells, how they are understood, the corrections, and the study's files.

import { Paged, badge, button, el, field, fill, form, options, plural, table } from "./dom.js";
import { act, ask, say, session } from "./session.js";
import { compoundTable, sheetSection } from "./understood.js";

const CONSTANTS = { T: "25 degC", P: "760 mmHg", source: "Still 2" };
const given = (entries) => Object.fromEntries(entries.filter(([, value]) => value));

export function dataPage() {
  let file = null;
  let waiting = []; // further files that were chosen with it
  let corrections = null; // by header or column number, and by compound
  let found = null;
  let stored = ""; // the options that the study has for a file of this name, as JSON
  let ticked = new Map(); // models, where the user has spoken
  let [reading, again, restarted] = [null, false, false];

  const input = (properties) => el("input", { onchange: read, autocomplete: "off", ...properties });
  const name = input({ size: 32, required: true });
  const components = [1, 2, 3].map(() => input({ list: "compounds", size: 14 }));
  const replace = el("input", { type: "checkbox", "data-key": "replace", onchange: () => show("") });
  const constants = Object.fromEntries(
    Object.entries(CONSTANTS).map(([key, example]) => [key, input({ placeholder: `e.g. ${example}`, size: 14 })]),
  );
  const [further, encoding] = [
    input({ placeholder: "such as phase=liquid; u_T=0.1 K", size: 34 }),
    input({ placeholder: "such as cp1250", size: 12 }),
  ];
  const furtherColumns = input({ placeholder: "such as row 7=ignore; H=Hcp/(M/atm)", size: 34 });
  const decimal = el("select", { onchange: read }, options([["", "as the numbers show"], "point", "comma"]));
  const insist = input({ type: "checkbox" });
  const [understanding, adding, files, fileList] = [el("div"), el("div"), el("section"), new Paged()];
  const pasted = el("textarea", { rows: 5, wrap: "off", spellcheck: false, onpaste: () => setTimeout(takePasted) });
  const chooser = el("input", { type: "file", multiple: true, onchange: () => take([...chooser.files]) });

  function assignments(text) {
    const parts = text.split(";").filter((part) => part.trim());
    return parts.map((part) =>
      part.includes("=") ? part.split(/=(?=[^=]*$)/).map((own) => own.trim()) : [part.trim(), "?"],
    );
  }

  function upload() {
    const columns = [...corrections.columns].map(([key, meaning]) => [
      key,
      meaning && meaning !== "ignore" && insist.checked ? `${meaning}!` : meaning,
    ]);
    const reading = {
      components: components
        .flatMap((own) => own.value.split(";"))
        .map((own) => own.trim())
        .filter(Boolean),
      set: given([...Object.entries(constants).map(([key, own]) => [key, own.value.trim()]), ...assignments(further.value)]),
      column: given([...assignments(furtherColumns.value), ...columns]),
      decimal: decimal.value || null,
      encoding: encoding.value.trim() || null,
    };
    // The first reading is with whatever options the study has for the file.
    return {
      name: name.value,
      options: found ? reading : null,
      replace: replace.checked,
      compounds: given([...corrections.compounds]),
      units: session.units,
    };
  }

  /** Show options that the study has. */
  function prefill({ components: names, set, column, decimal: mark, encoding: code }) {
    const written = (entries) => entries.map((entry) => entry.join("=")).join("; ");
    const listed = new Set(Object.values(session.choices.meanings).flat());
    [names[0], names[1], names.slice(2).join("; ")].forEach((text, k) => (components[k].value ||= text ?? ""));
    for (const [key, own] of Object.entries(constants)) own.value ||= set[key] ?? "";
    further.value ||= written(Object.entries(set).filter(([key]) => !(key in constants)));
    const keys = new Set(
      found.sheets.flatMap((sheet) => sheet.blocks.flatMap((block) => block.columns.map((own) => own.key))),
    );
    const hasList = ([key, meaning]) => keys.has(key) && listed.has(meaning);
    corrections.columns = new Map(Object.entries(column).filter(hasList));
    furtherColumns.value ||= written(Object.entries(column).filter((entry) => !hasList(entry)));
    decimal.value ||= mark ?? "";
    encoding.value ||= code ?? "";
    more.open = Boolean(further.value || furtherColumns.value || mark || code);
  }

  /** Under its new name it is another file to the study, so the options of the one must not pass to the other. */
  function startOver() {
    const chosen = name.value;
    settings.reset();
    [name.value, corrections.columns, found, again] = [chosen, new Map(), null, true];
    restarted = true;
  }

  /** One reading at a time; a correction that is made meanwhile is read next. */
  function read() {
    again = Boolean(file);
    reading ??= (async () => {
      await null;
      while (again) {
        again = false;
        let refusal = "";
        const [asked, first] = [file, !found];
        const answer = await act("read", upload(), { file, changes: false, refused: (text) => (refusal = text) });
        if (asked !== file) continue;
        found = answer ?? (found && { ...found, points: 0, sheets: [] });
        if (answer && first) prefill(answer.options);
        else if (answer && JSON.stringify(answer.options) !== stored) startOver();
        if (answer) stored = JSON.stringify(answer.options);
        if (file) show(refusal);
      }
      reading = null;
    })();
    return reading;
  }

  function show(refusal) {
    const correct = (kind) => (key, value) => {
      corrections[kind].set(key, value);
      read();
    };
    fill(
      understanding,
      restarted && el("p.warning", "▲ The fields now hold what the study has for a file of this name. Check them."),
      refusal && el("p.error.lines", { role: "alert" }, `✖ ${refusal}`),
      found && compoundTable(found, corrections.compounds, correct("compounds")),
      [true, false].map((failed) =>
        found?.sheets.map(
          (sheet, k) =>
            (sheet.status === "failed") === failed && sheetSection(sheet, k, corrections.columns, correct("columns")),
        ),
      ),
    );
    const tick = (model) =>
      el(
        "label",
        el("input", {
          type: "checkbox",
          checked: isTicked(model),
          "data-key": model,
          onchange: (event) => ticked.set(model, event.target.checked),
        }),
        ` ${model} `,
      );
    const words = found?.points ? `Add ${plural(found.points, "point")} and fit` : "Add and fit";
    const unread = found?.sheets.filter((sheet) => sheet.status === "failed").length;
    const known = found && found.points_now !== null;
    const ready = found?.points > 0 && (!found.differs || (known && replace.checked));
    const clash = known
      ? el("label", replace, ` Replace the study's ${found.path}, which differs; or save this under another name.`)
      : "Another file has this name.";
    fill(
      adding,
      found?.points > 0 && [
        unread > 0 &&
          el(
            "p.warning",
            el("strong", `▲ ${unread} of ${plural(found.sheets.length, "sheet")} cannot be read, and would be left out.`),
          ),
        known &&
          el(
            found.points < found.points_now ? "p.warning" : "p",
            `The study has this file, with ${plural(found.points_now, "point")} now.`,
          ),
        found.differs && el("p.warning", clash),
        el(
          "p",
          found.usual.length
            ? ["Fit with ", found.usual.map(tick)]
            : "No model is made for these data alone, so they are only judged.",
        ),
      ],
      el(
        "div.row",
        Object.assign(button(words, add, "primary"), { disabled: !ready, id: "add" }),
        button("Discard", () => take(waiting)),
      ),
      found?.points > 0 &&
        el("p.small.quiet.lines", `It is saved unchanged as ${found.path}, and your corrections in the study file.`),
      waiting.length > 0 && el("p.small", `${plural(waiting.length, "more file")} will follow.`),
    );
  }

  const isTicked = (model) => ticked.get(model) ?? true;

  async function add() {
    await reading;
    if (!found?.points) return;
    const rest = waiting;
    const answer = await act("add", { ...upload(), models: found.usual.filter(isTicked) }, { file });
    if (!answer) return;
    take(rest);
    pasted.value = "";
    if (rest.length) return;
    location.hash = answer.systems.length === 1 ? `#system?${new URLSearchParams({ name: answer.systems[0] })}` : "#systems";
  }

  function take([first, ...rest]) {
    [file, waiting, found, ticked] = [first, rest, null, new Map()];
    corrections = { columns: new Map(), compounds: new Map() };
    settings.reset();
    replace.checked = restarted = false;
    chooser.value = "";
    review.hidden = !file;
    if (!file) return;
    name.value = file.name;
    show("");
    history.replaceState(null, "", "#data");
    read().then(() => review.scrollIntoView());
  }

  let taken = new Set(); // the names of the study's files
  function takePasted() {
    if (!pasted.value.trim()) return say("Paste some cells first, with their headers.", "warning");
    let count = 1;
    while (taken.has(`pasted-${count}.tsv`) || taken.has(`pasted-${count}.csv`)) count += 1;
    take([new File([pasted.value], `pasted-${count}.${pasted.value.includes("\t") ? "tsv" : "csv"}`)]);
  }

  async function refresh() {
    const rows = session.state.empty ? [] : ((await ask("overview")).answer?.files ?? []);
    taken = new Set(rows.map((own) => own.file.split("/").pop()));
    const cells = (own) => [
      own.sheet ? `${own.file} [${own.sheet}]` : own.file,
      badge(own.status),
      own.n,
      el("div.small.lines", own.message),
    ];
    rows.sort((a, b) => (b.status === "failed") - (a.status === "failed"));
    fileList.show(rows, (some) => table(["File", "Status", "Points", "Remarks"], some.map(cells), (k) => k === 2, "wide"));
    fill(
      files,
      rows.length > 0 && [
        el("h2", "The study's files"),
        el("p.small.quiet", "To correct how one is read, or to replace it, bring it again."),
        fileList.node,
      ],
    );
  }

  const more = el(
    "details",
    el("summary", "More"),
    el(
      "div.row",
      field("Other constants", further),
      field("Other meanings", furtherColumns),
      field("Decimal mark", decimal),
      field("Encoding", encoding),
    ),
    el("p", el("label", insist, " The headers are wrong, and my meanings hold")),
  );
  const settings = form(
    () => {},
    el("h2", "What the file leaves out"),
    el(
      "div.row",
      components.map((own, k) => field(k < 2 ? `Component ${k + 1}` : "Component 3; 4; …", own)),
    ),
    el(
      "div.row",
      Object.entries(constants).map(([key, own]) => field(key === "source" ? "Source" : `${key}, if constant`, own)),
    ),
    more,
    el("p.small.quiet", "Where a message names --components or --set, use these fields; for --column, the column's list."),
    el("div.row", field("Save as", name)),
  );
  const review = el("div.bench", { hidden: true }, understanding, el("aside", el("div.box", settings, adding)));
  const node = el(
    "div",
    el("h1", "Add data"),
    el(
      "div.halves",
      el("div.box.drop", el("p", "Drop a workbook, a CSV file or a ThermoML record here."), field("Or choose one", chooser)),
      el(
        "div",
        Object.assign(field("Or paste cells, with their headers", pasted), { className: "field whole" }),
        button("Read the cells", takePasted),
      ),
    ),
    review,
    files,
    el("datalist", { id: "compounds" }, options(session.choices.compounds)),
  );
  return { node, refresh, take, onUnits: read };
}
