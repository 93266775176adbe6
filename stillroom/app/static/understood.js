// How a file was understood, with a list beside each compound and column to correct it from.

import { badge, el, options, plural, table } from "./dom.js";
import { session } from "./session.js";

/** `chosen` has the corrections so far, and `correct` takes another. */
export function compoundTable(found, chosen, correct) {
  const cells = (own) => {
    const common = {
      "aria-label": `What ${own.given} means`,
      "data-key": `compound ${own.given}`,
      value: chosen.get(own.given) ?? "",
    };
    const onchange = (event) => correct(own.given, event.target.value.trim());
    const control = own.candidates?.length
      ? el("select", { ...common, onchange }, options([["", "choose…"], ...own.candidates]))
      : el("input", { ...common, onchange, list: "compounds", placeholder: "another name, or a CAS number", size: 28 });
    const doubt = own.candidates ? "▲ it could be several" : "▲ not recognised";
    return [own.given, own.cas || own.formula ? own.taken_for : el("span.warning", doubt), own.formula, own.cas, control];
  };
  const corrected = [...chosen.values()].some(Boolean);
  return (
    found.compounds.length > 0 && [
      el("h2", "Compounds"),
      table(["In the file", "Taken for", "Formula", "CAS", "Correct it"], found.compounds.map(cells)),
      found.more_compounds > 0 && el("p.small", `${found.more_compounds} more are recognised.`),
      corrected && el("p.small.warning", "▲ A corrected name has that meaning in every file of the study."),
    ]
  );
}

function meanings(key, place, chosen, correct) {
  const groups = Object.entries(session.choices.meanings).map(([label, own]) => el("optgroup", { label }, options(own)));
  const onchange = (event) => correct(key, event.target.value);
  const properties = {
    "aria-label": `Meaning of ${key}`,
    "data-key": `${place} ${key}`,
    value: chosen.get(key) ?? "",
    onchange,
  };
  return el("select", properties, options([["", "as the file says"]]), groups);
}

function blockSection(block, place, chosen, correct) {
  const meaning = (own) =>
    /not understood|\/UNIT/.test(own.meaning) ? el("span.warning", `▲ ${own.meaning}`) : own.meaning;
  const header = (own) => own.header.replace("(--components)", "(your field)").replace("(--set)", "(your field)");
  const columns = block.columns.map((own) => [
    header(own),
    meaning(own),
    own.key && meanings(own.key, place, chosen, correct),
  ]);
  const first = block.first.map((own) =>
    el(
      "div",
      el("h3", own.title),
      table(own.header, own.rows, (k) => k < own.header.length - 1),
    ),
  );
  return el(
    "div.beside",
    columns.length > 0 &&
      el("div", el("h3", `Rows ${block.rows[0]} to ${block.rows[1]}`), table(["Column", "Read as", "Correct it"], columns)),
    first,
  );
}

/** The sheet's first rows as they are. If no column was found in them, each has its list here. */
function firstRows(sheet, place, chosen, correct) {
  const width = Math.max(...sheet.head.map((row) => row.length)) - 1;
  const lost = !sheet.blocks.length && sheet.status === "failed";
  const header = Array.from({ length: width }, (_, k) =>
    lost ? meanings(`#${k + 1}`, place, chosen, correct) : `#${k + 1}`,
  );
  return el(
    "details",
    { open: lost },
    el("summary", "Its first rows, as they are in the file"),
    table(["row", ...header], sheet.head),
  );
}

export function sheetSection(sheet, place, chosen, correct) {
  const count =
    sheet.status === "read" &&
    `: ${plural(sheet.points, "point")}${sheet.faulty ? `, of which ${sheet.faulty} will be rejected as unreadable` : ""}`;
  return el(
    "section",
    el("h2", sheet.sheet ? `Sheet ${sheet.sheet} ` : "The table ", badge(sheet.status), count),
    sheet.message && el(`p.lines.${sheet.status === "failed" ? "error" : "quiet"}`, sheet.message),
    el(
      "ul",
      sheet.warnings.map((text) => el("li", badge("warning"), " ", text)),
      sheet.notes.map((text) => el("li.small.quiet", text)),
    ),
    sheet.blocks.map((block, k) => blockSection(block, `${place}.${k}`, chosen, correct)),
    sheet.more > 0 && el("p", `${plural(sheet.more, "more block")} of rows.`),
    sheet.head.length > 0 && firstRows(sheet, place, chosen, correct),
  );
}
