// A system's fits: the leading one's parameters, their comparison, trying another, and where to measure next.

import { badge, button, el, field, figures, fill, finding, form, options, table } from "./dom.js";
import { act, say, session } from "./session.js";

const MOST_DRAWN = 4; // curves in a panel
const SUGGESTED = "Suggested measurements";

/** `change` alters the page's view, and `view` gives it. */
export function fitSections(system, change, view) {
  let page = null;
  const [leading, comparison, advice, range] = [el("div", { id: "fit" }), el("div"), el("div"), el("div.row")];
  const models = el("select");
  const ends = Object.fromEntries(
    ["T", "P", "x1"].map((name) => [
      name,
      [0, 1].map(() => el("input", { type: "number", step: "any", className: "short" })),
    ]),
  );

  /** The new fits lead, and the one that led is drawn beside them. */
  async function attempt(trial) {
    const [old, drawn] = [new Set(page.fits.map((fit) => fit.fit)), page.drawn];
    if (!(await act("try", { system, ...trial, view: view() }))) return;
    const made = page.fits.filter((fit) => !old.has(fit.fit)).map((fit) => fit.fit);
    if (!made.length) return say("The entry is in the study, and its fits are those of another system.", "warning");
    await change({
      fits: [
        ...made.slice(0, MOST_DRAWN - 1),
        ...drawn.filter((fit) => old.has(fit)).slice(0, 1),
        ...made.slice(MOST_DRAWN - 1).filter(isTait),
      ],
      suggest: null,
    });
    scrollTo(0, 0);
  }

  const isTait = (name) => page.fits.find((fit) => fit.fit === name).model === "tait";

  function showLeading() {
    const fit = page.fits.find((own) => own.fit === page.drawn[0]) ?? page.fits[0];
    if (!fit) return fill(leading, el("p", "Nothing is fitted to this system yet. Try a model, below."));
    const moved = fit.parameters.some((own) => own.before);
    const rows = fit.parameters.map((own) => [
      own.label,
      own.value,
      own.error,
      ...(moved ? [el("span.quiet", own.before)] : []),
      own.unit,
    ]);
    const [notes, grave] = [true, false].map((wanted) => fit.findings.filter((own) => (own.severity === "note") === wanted));
    const free = (name) => [button(name, () => attempt({ like: fit.fit, free: [name] })), " "];
    fill(
      leading,
      el(
        "div.heading",
        el("h2", `${fit.label} `, badge(fit.status)),
        fit.status !== "failed" &&
          el("a", { href: `#export?${new URLSearchParams({ system, fit: fit.fit })}` }, "Export this fit"),
      ),
      fit.expected_error_percent &&
        el(
          "p.numbers",
          el("strong", `Expect about ${figures(fit.expected_error_percent, 2)} % in P`),
          " against another laboratory.",
        ),
      el("ul", grave.map(finding)),
      rows.length > 0 &&
        table(
          ["", "Value", "± s.e.", ...(moved ? ["Before"] : []), ""],
          rows,
          (k) => k > 0 && k < 3 + moved,
          "wide.numbers.parameters",
        ),
      fit.form.map((line) => el("p.small.quiet", line)),
      fit.uncertainty === "bootstrap" && el("p.small.quiet", "The standard errors are from resampling."),
      fit.range && el("p.small.quiet", `Its data: ${fit.n} points; ${fit.range}`),
      notes.length > 0 && el("details.small", el("summary", `Notes (${notes.length})`), el("ul", notes.map(finding))),
      fit.held.length > 0 &&
        el("p", { role: "group", "aria-label": "Free a parameter" }, "Fit again, freeing ", fit.held.map(free)),
    );
  }

  function showComparison() {
    const variables = [...new Set(page.fits.flatMap((fit) => Object.keys(fit.statistics)))].slice(0, 6);
    const groups = [...new Set(page.fits.map((fit) => fit.ranking?.group))].filter(
      (group) => group && page.fits.filter((fit) => fit.ranking?.group === group).length > 1,
    );
    const others = (fit) => page.drawn.filter((own) => own !== fit.fit);
    const lead = (fit) => () => change({ fits: [fit.fit, ...others(fit)], suggest: null });
    const draw = (fit) => (event) => change({ fits: event.target.checked ? [...page.drawn, fit.fit] : others(fit) });
    const cells = (fit) => {
      const [first, group] = [fit.fit === page.drawn[0], groups.indexOf(fit.ranking?.group)];
      const tick = (type, words, checked, onchange) =>
        el("input", {
          type,
          checked,
          onchange,
          name: words,
          "aria-label": `${words} ${fit.label}`,
          "data-key": `${words} ${fit.fit}`,
        });
      const rank =
        group >= 0 &&
        fit.ranking.delta_aicc !== null &&
        `${fit.ranking.delta_aicc.toFixed(1)}${groups.length > 1 ? ` (group ${group + 1})` : ""}`;
      const remove = () => act("remove", { system, fit: fit.fit, view: view() });
      return [
        tick("radio", "Lead with", first, lead(fit)),
        Object.assign(tick("checkbox", "Draw", page.drawn.includes(fit.fit), draw(fit)), {
          disabled: first || fit.status === "failed",
        }),
        fit.label,
        el(
          "span",
          {
            title: fit.findings
              .filter((own) => own.severity !== "note")
              .map((own) => own.message)
              .join("\n"),
          },
          badge(fit.status),
        ),
        fit.n,
        fit.expected_error_percent && `${figures(fit.expected_error_percent, 2)} %`,
        ...variables.map(
          (name) =>
            fit.statistics[name] && [
              fit.statistics[name].rmse,
              fit.statistics[name].aae !== "-" && el("span.quiet", ` (${fit.statistics[name].aae} %)`),
            ],
        ),
        rank,
        group >= 0 && figures(fit.ranking.held_out_rms, 3),
        fit.removable &&
          Object.assign(button(fit.removable > 1 ? `Remove all ${fit.removable}` : "Remove", remove, "link"), {
            ariaLabel: `Remove ${fit.label}`,
          }),
      ];
    };
    const header = ["Lead", "Draw", "Fit", "Status", "Points", "Expected error", ...variables, "ΔAICc", "Held-out rms", ""];
    const key = `Each variable has its RMSE (and AAE). ΔAICc and the held-out rms compare fits to the same points by the same objective; less is better. Anything called x or y is a mole fraction. A panel draws at most ${MOST_DRAWN} fits, the leading one with its ranges.`;
    fill(
      comparison,
      page.fits.length > 0 && [table(header, page.fits.map(cells), (k) => k > 3, "wide.numbers"), el("p.small.quiet", key)],
    );
  }

  async function suggest() {
    const given = Object.entries(ends).map(([name, pair]) => [
      name,
      pair.filter((own) => own.value !== "").map((own) => own.valueAsNumber),
    ]);
    say("");
    await change({ suggest: Object.fromEntries(given), diagram: SUGGESTED });
    if (page.suggestions) advice.scrollIntoView({ block: "end" });
  }

  function showAdvice() {
    const unit = (dimension) => session.units[dimension] ?? session.choices.units[dimension][0];
    const names = { T: `T / ${unit("temperature")}`, P: `or P / ${unit("pressure")}`, x1: "x1" };
    suggestions.hidden = !page.fits.find((fit) => fit.fit === page.drawn[0])?.suggests;
    if (range.dataset.names !== JSON.stringify(names)) {
      range.dataset.names = JSON.stringify(names);
      fill(
        range,
        Object.entries(ends).map(([name, [low, high]]) => [field(`${names[name]} from`, low), field("to", high)]),
        el("button", "Suggest"),
      );
    }
    const found = page.suggestions;
    if (found?.refusal) return fill(advice, el("p.error", { role: "alert" }, `✖ No suggestions: ${found.refusal}`));
    fill(
      advice,
      found && [
        el("p", found.summary),
        table(found.header, found.rows, (k) => k > 1, "numbers"),
        found.notes.map((note) => el("p.small.warning", note)),
      ],
    );
  }

  const trial = form(
    () => attempt({ model: models.value }),
    el("div.row", field("Try a model", models), el("button", "Fit it")),
  );
  const suggestions = form(
    suggest,
    el("h2", "Where to measure next"),
    el("p.small.quiet", "For the leading fit, over the range that matters to you; left empty, over that of its data."),
    range,
  );
  return {
    leading,
    advice,
    rest: el("div", el("h2", "Fits"), comparison, trial, suggestions),
    showFirst(shown) {
      page = shown;
      showLeading();
    },
    showRest() {
      const model = models.value;
      fill(models, options(page.models));
      if (page.models.includes(model)) models.value = model;
      trial.hidden = !page.models.length;
      showComparison();
      showAdvice();
    },
    forget() {
      for (const input of Object.values(ends).flat()) input.value = "";
      return null;
    },
  };
}
