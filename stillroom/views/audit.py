"""What was rejected or flagged, and why."""

from collections.abc import Iterator

import pandas as pd

from regress.common import InputError, plural
from regress.core.findings import MISREAD, RULES
from stillroom.store.schema import TESTS
from stillroom.store.tables import Tables, place
from stillroom.views import filters
from stillroom.views.text import number, short, table, wrapped

STATUSES = ("accepted", "flagged", "rejected")
OF_SETS = (*MISREAD, "source", "consistency", "repeated", "implausible")


def status_counts(points: pd.DataFrame) -> str:
    return ", ".join(f"{(points.status == status).sum()} {status}" for status in STATUSES)


def select(results: Tables, system: str | None, source: str | None) -> pd.DataFrame:
    return filters.by_text(filters.by_system(results.points, system, results.compounds), "source", source)


def decisions(results: Tables, points: pd.DataFrame, rule: str | None, status: str | None) -> pd.DataFrame:
    for option, value, known in (("rule", rule, RULES), ("status", status, STATUSES)):
        if value is not None and value not in known:
            raise InputError(f'unknown {option} "{value}"; choose one of {", ".join(known)}')
    if rule:
        points = points[points.point.isin(results.findings.point[results.findings.code == rule])]
    return points[points.status == status] if status else points[points.rule != ""]


def folded(points: pd.DataFrame) -> pd.DataFrame:
    """What is said of a whole data set, once: its first point, with the ids of all in the column `alike`."""
    said = points.reason.where(points.weight != 0, "a copy")
    topic = said.where(points.rule.isin(OF_SETS), points.point)
    groups = points.groupby(["system", "kind", "dataset", "status", "rule", topic], sort=False, dropna=False)
    return groups.head(1).assign(alike=[list(ids) for _, ids in groups.point])


def _listing(points: pd.DataFrame) -> Iterator[str]:
    for system, members in folded(points).groupby("system"):
        yield f"\n{system}"
        for p in members.itertuples():
            others = f", and {len(p.alike) - 1} more of its data set" if len(p.alike) > 1 else ""
            verdict = f"{p.status} ({p.rule})" if p.rule else p.status
            yield f"  {p.point}  {verdict}  {place(p._asdict())}{others}"
            if p.reason:
                yield wrapped(p.reason, 6)
            if isinstance(p.overruled_status, str):
                cause = f" ({p.overruled_rule}): {p.overruled_reason}" if p.overruled_rule else "."
                yield wrapped(f"The rules had it {p.overruled_status}{cause}", 6)


def _by_source(points: pd.DataFrame) -> Iterator[str]:
    """As Table S2 of Puentes et al. 2018: for each system and source, what was kept and by which rule the rest went."""
    yield "\nBy source"
    outcome = points.status.where(points.status != "rejected", points.rule)
    counts = points.groupby(["system", "source", outcome.rename("outcome")]).size().unstack(fill_value=0)
    rules = [rule for rule in RULES if rule in counts.columns]
    counts = counts.reindex(columns=["accepted", "flagged", *rules], fill_value=0)
    rows: list[list[object]] = []
    above = None
    for (system, source), row in zip(counts.index, counts.to_numpy().tolist(), strict=True):
        if system != above:
            rows.append([short(above := system, 64), *[""] * (len(row) + 1)])
        rows.append([f"  {short(source, 62)}", *row[:2], sum(row[2:]), *row[2:]])
    yield table(["system and source", *STATUSES, *rules], rows)


def pairs_text(results: Tables, points: pd.DataFrame) -> str:
    """As Table S1 of Puentes et al. 2018: every comparison between two sources, passed or not."""
    pairs = results.pairs[results.pairs.point_1.isin(points.point) | results.pairs.point_2.isin(points.point)]
    if pairs.empty:
        return "No two sources measured the same point."
    rows = []
    for p in pairs.itertuples():
        comparison = number(p.mean, 4), f"{p.difference_percent:.2f}", "agree" if p.agree else "differ"
        rows.append([p.system, p.at, p.variable, *comparison, p.point_1, p.point_2])
    header = ["system", "at", "variable", "mean", "difference %", "verdict", "points", ""]
    return table(header, rows, left=(0, 1, 2, 5, 6))


def _datasets(results: Tables, points: pd.DataFrame) -> Iterator[str]:
    sets = results.datasets.merge(points[["system", "kind", "dataset"]].drop_duplicates())
    sets = sets[sets.quality.notna()].sort_values(["system", "quality"], ascending=[True, False])
    if sets.empty:
        return
    yield "\nData sets, best first (- is a test that could not run)"
    rows: list[list[object]] = []
    for system, members in sets.groupby("system"):
        rows.append([short(system, 60), *[""] * (len(TESTS) + 1)])
        for row in members.to_dict("records"):
            verdicts = [{"pass": "pass", "fail": "FAIL"}.get(row[f"{test}_verdict"], "-") for test in TESTS]
            rows.append([f"  {short(row['dataset'], 50)}", f"{row['quality']:.2f}", *verdicts])
    header = ["system and data set", "quality", "area", "Van Ness", "point", "dilution", "ternary", "pure"]
    yield table(header, rows)
    for row in sets.itertuples() if len(sets) <= 5 else ():
        yield f"\n  {row.dataset}"
        yield from (wrapped(line, 4) for line in row.notes.splitlines())
    if len(sets) > 5:
        yield "  Choose fewer with --system or --source to see each test's numbers, or why it could not run."


def _tie_lines(results: Tables, points: pd.DataFrame) -> Iterator[str]:
    sets = results.datasets.merge(points[["system", "kind", "dataset"]].drop_duplicates())
    sets = sets[sets.othmer_tobias.notna() | sets.hand.notna()]
    if sets.empty:
        return
    yield "\nTie lines: R2 of two plots that are straight for much bad data too, and so decide nothing"
    rows: list[list[object]] = []
    for system, members in sets.groupby("system"):
        rows.append([short(system, 70), "", ""])
        for row in members.itertuples():
            numbers = ("-" if pd.isna(r2) else f"{r2:.4f}" for r2 in (row.othmer_tobias, row.hand))
            rows.append([f"  {short(row.dataset, 68)}", *numbers])
    yield table(["system and data set", "Othmer-Tobias", "Hand"], rows)


def text(results: Tables, points: pd.DataFrame, listed: pd.DataFrame) -> str:
    head = f"{plural(len(points), 'point')}: {status_counts(points)}. {len(listed)} listed."
    sets = [*_datasets(results, points), *_tie_lines(results, points)]
    return "\n".join([head, *_listing(listed), *_by_source(points), *sets])
