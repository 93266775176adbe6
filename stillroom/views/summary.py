"""What a run prints: one screen with what matters most, or everything."""

from collections import Counter
from collections.abc import Iterable, Iterator

import pandas as pd

from regress.core.common import plural, some
from regress.core.findings import CODES, ERROR, NOTE, WARNING
from stillroom.store.tables import Tables, label
from stillroom.views.text import WIDTH, number, short, table, with_error, wrapped

SCREEN = 37  # lines, before the command line adds its own
MORE = "--verbose"


def _capped(entries: Iterable[str], most: float, what: str) -> list[str]:
    """As many whole entries as fit in that many lines, and a count of the rest."""
    entries, lines = list(entries), list[str]()
    for k, entry in enumerate(entries):
        if k and len(lines) + entry.count("\n") + 1 + (k + 1 < len(entries)) > most:
            return [*lines, f"  ... and {len(entries) - k} more {what} ({MORE})"]
        lines += entry.split("\n")
    return lines


def _input(results: Tables, verbose: bool) -> Iterator[str]:
    files, points, statuses = results.files, results.points, ["accepted", "flagged", "rejected"]
    counts = ", ".join(f"{(points.status == status).sum()} {status}" for status in statuses)
    yield f"Read {plural(len(points), 'point')} from {plural(files.file[files.status == 'read'].nunique(), 'file')}: {counts}."
    if verbose:
        by_kind = pd.crosstab(points.kind, points.status).reindex(columns=statuses, fill_value=0)
        systems = points.groupby("kind").system.nunique()
        yield table(
            ["kind", "systems", *statuses], [[kind, systems[kind], *row] for kind, row in by_kind.iterrows()]
        )
    notes = []
    for row in files.sort_values("status", kind="stable").itertuples():
        if row.message and not row.file.lower().endswith(".md"):
            place = f"{row.file} [{row.sheet}]" if row.sheet else row.file
            text = f"{place if row.status == 'read' else row.status}: {row.message}"
            notes.append(wrapped(text if verbose else short(text, 4 * WIDTH)))
    yield from notes if verbose else _capped(notes, 6, "notes on the files")


def _compounds(results: Tables, verbose: bool) -> Iterator[str]:
    """Names that were taken for something else come first: they are the ones to check."""
    entries = {}
    for row in results.compounds.itertuples():
        other = f"{row.taken_for}, " if row.taken_for and row.taken_for.lower() != row.given.lower() else ""
        known = f"({other}{row.cas}) {row.formula}" if row.cas else f"({row.formula or 'not recognised'})"
        entries[f"{row.given} {known}".rstrip()] = bool(row.cas and not other)
    names = sorted(entries, key=entries.__getitem__)
    shown = (
        len(names)
        if verbose
        else sum(len("; ".join(names[: k + 1])) < 6 * WIDTH for k in range(min(len(names), 40)))
    )
    yield wrapped(
        "Compounds: "
        + "; ".join(names[:shown])
        + (f"; and {len(names) - shown} more ({MORE})" if names[shown:] else ""),
        0,
    )


def _grouped(findings: pd.DataFrame, noun: str, owner: pd.Series, verbose: bool) -> Iterator[str]:
    """One entry a code, the gravest and commonest first. `owner` names what each finding is about."""
    for severity in (ERROR, WARNING, NOTE) if verbose else (ERROR, WARNING):
        groups = findings.assign(owner=owner)[findings.severity == severity].groupby("code", sort=False)
        for code, own in sorted(groups, key=lambda group: -group[1].owner.nunique()):
            owners = own.owner.unique()
            head = f"{'failed' if severity == ERROR else severity}: {CODES[code]} [{code}]"
            if verbose:
                alike = own.groupby("message", sort=False).owner
                lines = (
                    wrapped(f"- {some(names.unique(), 3, '; ')}: {message}", 4) for message, names in alike
                )
                yield "\n".join([f"  {head}, in {plural(len(owners), noun)}", *lines])
            elif findings.code.nunique() > 4 or len(owners) > 1:
                yield f"  {short(f'{head}, in {plural(len(owners), noun)}: ' + some(owners, 9, '; '), WIDTH - 2)}\n    {short(own.message.iloc[0], WIDTH - 4)}"
            else:
                yield "\n".join(
                    [f"  {head}, in {owners[0]}", *(wrapped(message, 4) for message in own.message[:2])]
                )


def _doubts(results: Tables, verbose: bool) -> list[str]:
    """The fits have heard of the doubts about their data, so these are listed only if there is no fit."""
    findings = results.findings
    of_fits, entries = findings[findings.fit.notna()], list[str]()
    if verbose or results.fits.empty:
        of_sets = findings[findings.dataset.notna()]
        of_points = findings[
            findings.point.notna()
            & (findings.severity == WARNING)
            & findings.code.isin(["implausible", "phase"])
        ]
        entries += _grouped(
            of_sets,
            "data set",
            of_sets.system + ", " + of_sets.dataset.map(lambda name: short(name, 40)).astype(str),
            verbose,
        )
        entries += _grouped(
            first := of_points.drop_duplicates(["code", "system"]), "system", first.system, verbose
        )
    return [
        *_grouped(of_fits if verbose else of_fits[of_fits.severity != NOTE], "fit", of_fits.fit, verbose),
        *entries,
    ]


def _agreement(statistics: pd.DataFrame, objective: str) -> str:
    by_name = {row.variable: row for row in statistics.itertuples()}
    parts = [f"RMSE T {by_name['T'].rmse:.2f} K"] if "T" in by_name else []
    if "rho" in by_name:
        parts.append(f"RMSE rho {number(by_name['rho'].rmse)} kg/m3")
    hidden = {"T", "y1", "y2", "alpha_water"} | ({"P"} if objective == "relative" else set())
    shown = [
        f"{name} {row.aae_percent:.{1 if row.aae_percent >= 0.3 else 2}f}"
        for name, row in by_name.items()
        if name not in hidden
    ]
    return "; ".join([*parts, *([f"AAE % {', '.join(shown)}"] if shown else [])])


def _fits(results: Tables) -> Iterator[str]:
    statistics = dict(list(results.statistics.groupby("fit")))
    rows = [
        [
            short(row.fit, 52),
            row.n,
            row.status,
            _agreement(statistics[row.fit], row.objective) if row.fit in statistics else "",
        ]
        for row in results.fits.itertuples()
    ]
    yield "\n" + table(["fit", "points", "status", "agreement with the data"], rows, left=(0, 2, 3))


def _ranking(results: Tables) -> Iterator[str]:
    ranking = results.ranking
    rivals = ranking[ranking.duplicated("group", keep=False)].sort_values(["system", "group", "delta_aicc"])
    if rivals.empty:
        return
    yield "\nFits to the same data, best first; held out is the misfit of each source when the others are fitted"
    rows = [
        [short(r.fit, 52), number(r.delta_aicc), number(r.rms), number(r.held_out_rms), r.temperature_terms]
        for r in rivals.fillna({"temperature_terms": ""}).itertuples()
    ]
    yield table(["fit", "delta AICc", "misfit", "held out", "temperature terms"], rows, left=(0, 4))


def _parameters(results: Tables) -> Iterator[str]:
    for fit, own in results.parameters.groupby("fit", sort=False):
        yield f"\nParameters of {fit}"
        rows = [
            [
                label(p),
                number(p["value"], 6) if p["fixed"] else with_error(p["value"], p["stderr"]),
                p["unit"],
                "fixed" if p["fixed"] else "",
            ]
            for p in own.to_dict("records")
            if p["value"] or not p["fixed"]
        ]
        yield table(["parameter", "value", "unit", ""], rows, left=(0, 2))


def volatility(results: Tables) -> Iterator[str]:
    if results.volatility.empty:
        return
    yield "\nVolatility at high dilution over 0 <= x_ethanol <= 1, and AAE % of K1 on each kind of the compound's data"
    comparison = results.comparison[results.comparison.variable == "K1"]
    aae = dict(zip(zip(comparison.fit, comparison.data, strict=True), comparison.aae_percent, strict=True))
    kinds = ("dilute", "binary", "ternary")
    rows = [
        [
            short(row["fit"].removesuffix(" + ethanol + water"), 40),
            *(
                f"{number(row[f'{name}_min'])} to {number(row[f'{name}_max'])}"
                for name in ("alpha_ethanol", "alpha_water")
            ),
            row["class"],
            row["evidence"],
            *(number(aae.get((row["fit"], kind)), 2) for kind in kinds),
        ]
        for row in results.volatility.to_dict("records")
    ]
    yield table(["fit", "alpha_ethanol", "alpha_water", "class", "from", *kinds], rows, left=(0, 1, 2, 3, 4))


def _estimates(results: Tables) -> Iterator[str]:
    for compound, own in results.estimates.groupby("compound", sort=False):
        Tb, rows = own.iloc[0], []
        cas = Tb.cas if pd.notna(Tb.cas) else "no CAS number"
        yield f"{compound} ({cas}): Tb = {Tb.value:.2f} K ({Tb.method}) {Tb.message}".rstrip()
        coldest = own["T"].min()
        for method, constants in own[own.property.isin(["Tc", "Pc"])].groupby("method", sort=False):
            based = own[own.basis == method]
            P, H = (
                based[(based.property == "P") & (based["T"] == coldest)],
                based[(based.property == "hvap") & (based["T"] == Tb.value)],
            )
            cells = [
                *constants.value / [1, 1e3],
                P.value.max(),
                H.value.min() / 1e3,
                H.value.max() / 1e3,
                based[based.property == "P"].error_percent.abs().mean(),
            ]
            rows.append(
                [
                    method,
                    *(number(cell, digits) for cell, digits in zip(cells, (5, 5, 3, 3, 3, 3), strict=True)),
                ]
            )
        yield table(
            [
                "Tc and Pc by",
                "Tc / K",
                "Pc / kPa",
                f"P / Pa at {coldest:g} K",
                "hvap at Tb / (kJ/mol), from",
                "to",
                "AAE P %",
            ],
            rows,
        )
        yield from map(
            wrapped, own.message[(own.property == "hvap") & own.value.notna() & (own.message != "")].unique()
        )
        refused = own[own.value.isna()].drop_duplicates(["method", "message"])
        yield from (wrapped(f"{row.method} refused: {row.message}") for row in refused.itertuples())
        for c in results.choices[results.choices.compound == compound].itertuples():
            span = f"from {c.T_min:.1f} to {c.T_max:.1f} K"
            yield f"  best for {c.property} {span}: {c.method}, with {c.basis} (AAE {c.aae_percent:.1f} %)"


def summarise(results: Tables, verbose: bool) -> str:
    if len(results.estimates):
        return "\n".join(_estimates(results))
    lines = (
        "\n".join([*_input(results, verbose), *_compounds(results, verbose)]).split("\n")
        if len(results.points)
        else []
    )
    if len(results.fits):
        count = Counter(results.fits.status)
        lines += ["", f"Fits: {count['ok']} ok, {count['warning']} with warnings, {count['failed']} failed"]
    if doubts := _doubts(results, verbose):
        lines += ["", "Findings" if verbose else "Check before use"]
        lines += doubts if verbose else _capped(doubts, SCREEN - len(lines) - 2, "kinds of finding")
    hidden = False
    for section in (_fits, _ranking, volatility, _parameters) if len(results.fits) else ():
        text = (
            "\n".join(section(results)).splitlines()
            if verbose or len(results.fits) < SCREEN
            else [""] * SCREEN
        )
        if verbose or len(lines) + len(text) <= SCREEN - 2:
            lines += text
        else:
            hidden = True
    notes = int((results.findings.fit.notna() & (results.findings.severity == NOTE)).sum())
    if not verbose and (hidden or notes):
        parts = ["each fit's numbers"] if hidden else []
        lines += ["", f"{MORE} shows {' and '.join(parts + ([plural(notes, 'note')] if notes else []))}."]
    return "\n".join(lines).strip()
