"""The few screens that a run prints."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from regress.core.common import plural
from stillroom.results import Results
from stillroom.views.text import number, short, table, with_error, wrapped

MOST = 60  # lines in any one list


def _capped(lines: list[str], rest: str) -> list[str]:
    return (
        lines
        if len(lines) <= MOST
        else [*lines[:MOST], f"  ... and {len(lines) - MOST} more, in the {rest} table"]
    )


def _input(results: Results) -> Iterator[str]:
    files, points = results.files, results.points
    yield f"Read {plural(len(points), 'point')} from {plural(files.file[files.status == 'read'].nunique(), 'file')}."
    counts = pd.crosstab(points.kind, points.status).reindex(
        columns=["accepted", "flagged", "rejected"], fill_value=0
    )
    systems = points.groupby("kind").system.nunique()
    yield table(
        ["kind", "systems", *counts.columns], [[kind, systems[kind], *row] for kind, row in counts.iterrows()]
    )
    notes = [
        wrapped(
            f"{row.file}{f' [{row.sheet}]' if row.sheet else ''}: {row.message}"
            if row.status == "read"
            else f"{row.status}: {row.message}"
        )
        for row in files.sort_values("status", kind="stable").itertuples()
        if row.message and not row.file.lower().endswith(".md")
    ]
    yield from _capped(notes, "files")
    odd = points[points.rule == "implausible"].groupby("system").reason.agg(["size", "first"])
    doubts = [
        wrapped(f"{system}: {plural(n, 'implausible point')}, such as: {why}")
        for system, n, why in odd.itertuples()
    ]
    yield from _capped(doubts if results.fits.empty else [], "points")
    sets = results.datasets
    for row in sets[sets.van_ness_verdict == "fail"][:MOST].itertuples():
        yield f"  fails the Van Ness test: {row.system}, {short(row.dataset, 48)} (quality {row.quality:.2f})"
    names = []
    for row in results.compounds.itertuples():
        other = f"{row.taken_for}, " if row.taken_for and row.taken_for.lower() != row.given.lower() else ""
        names.append(f"{row.given} ({other}{row.cas or row.formula or 'not recognised'})")
    yield "\nCompounds"
    yield wrapped(
        "; ".join(names[:MOST])
        + (f"; and {len(names) - MOST} more, in the compounds table" if names[MOST:] else "")
    )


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


def _fits(results: Results) -> Iterator[str]:
    fits, count = results.fits, Counter(results.fits.status)
    yield f"\nFits: {count['ok']} ok, {count['warning']} with warnings, {count['failed']} failed"
    statistics = dict(list(results.statistics[results.statistics.fit.isin(fits.fit[:MOST])].groupby("fit")))
    rows = [
        [
            short(row.fit, 52),
            row.n,
            row.status,
            _agreement(statistics[row.fit], row.objective) if row.fit in statistics else "",
        ]
        for row in fits[:MOST].itertuples()
    ]
    yield table(["fit", "points", "status", "agreement with the data"], rows, left=(0, 2, 3))
    if len(fits) > MOST:
        yield f"  ... and {len(fits) - MOST} more, in the fits table"
    if len(fits) <= 3:
        yield from _parameters(results.parameters)
    if not results.volatility.empty:
        yield from _volatility(results)
    yield from _ranking(results.ranking)
    troubled = fits[fits.status != "ok"].sort_values("status", kind="stable")
    if not troubled.empty:
        yield "\nCheck before use"
        entries = []
        # Many fits of one model may warn alike, as Tait's do for each composition.
        for _, alike in troubled.groupby(
            ["model", troubled.message.str.replace(r"[-+\d.e]", "", regex=True)], sort=False
        ):
            row, others = (
                alike.iloc[0],
                f", and {len(alike) - 1} more alike (see the fits table)" * (len(alike) > 1),
            )
            lines = (wrapped(f"- {line}", 4) for line in row.message.splitlines())
            entries.append("\n".join([f"  {row.fit} ({row.status}){others}", *lines]))
        yield from _capped(entries, "fits")


def _ranking(ranking: pd.DataFrame) -> Iterator[str]:
    rivals = ranking[ranking.duplicated("group", keep=False)].sort_values(["system", "group", "delta_aicc"])[
        :MOST
    ]
    if rivals.empty:
        return
    yield "\nFits to the same data, best first; held out is the misfit of each source when the others are fitted"
    rows = [
        [short(r.fit, 52), number(r.delta_aicc), number(r.rms), number(r.held_out_rms), r.temperature_terms]
        for r in rivals.fillna({"temperature_terms": ""}).itertuples()
    ]
    yield table(["fit", "delta AICc", "misfit", "held out", "temperature terms"], rows, left=(0, 4))


def _parameters(parameters: pd.DataFrame) -> Iterator[str]:
    for fit, own in parameters.groupby("fit", sort=False):
        yield f"\nParameters of {fit}"
        rows = [
            [
                p.parameter + "".join(f"{index:.0f}" for index in (p.i, p.j) if index == index),
                number(p.value, 6) if p.fixed else with_error(p.value, p.stderr),
                p.unit,
                "fixed" if p.fixed else "",
            ]
            for p in own.itertuples()
            if p.value or not p.fixed
        ]
        yield table(["parameter", "value", "unit", ""], rows, left=(0, 2))


def _volatility(results: Results) -> Iterator[str]:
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
        for row in results.volatility[:MOST].to_dict("records")
    ]
    yield table(["fit", "alpha_ethanol", "alpha_water", "class", "from", *kinds], rows, left=(0, 1, 2, 3, 4))


def _estimates(results: Results) -> Iterator[str]:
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
        refused = own[own.value.isna()].drop_duplicates(["method", "message"])
        yield from (wrapped(f"{row.method} refused: {row.message}") for row in refused.itertuples())
        for c in results.choices[results.choices.compound == compound].itertuples():
            span = f"from {c.T_min:.1f} to {c.T_max:.1f} K"
            yield f"  best for {c.property} {span}: {c.method}, with {c.basis} (AAE {c.aae_percent:.1f} %)"


def summarise(results: Results) -> str:
    parts = ((_input, results.points), (_fits, results.fits), (_estimates, results.estimates))
    return "\n".join(line for part, rows in parts if not rows.empty for line in part(results))
