"""What every diagram shares: colours, markers, and the data and fits of one system."""

import json
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from regress.common import InputError, Row
from regress.models.activity import ACTIVITY
from stillroom.store.tables import Tables, entry_name
from stillroom.views import predict
from stillroom.views.diagrams.drawing import HOLLOW, Axis, Band, Look, Panel, grey
from stillroom.views.diagrams.units import Units
from stillroom.views.text import short

# Okabe and Ito's palette. Sources differ in marker too, and fits in dashes, so colour never carries meaning alone.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#777777")
ACCENT = COLOURS[5]
MARKERS = "os^Dv<>P*"
DASHES = ("-", "--", ":", "-.")
REJECTIONS = {"trend": "x", "point-to-point": "+", "override": "1", "consistency": "2", "phase": "3"}
BANDS = (
    ("_lab", "range for another laboratory", "#e3b778", 0.3),
    ("", "95 % from the parameters", grey(0.6), 0.35),
)
KEY = 38  # letters in a line of a legend
MOST = 6  # diagrams of one kind in the report, or panels in one
ABREAST = 3  # panels that fit on a screen
X = (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
Item = TypeVar("Item")


def _keys(sources: list[str]) -> dict[str, str]:
    """Each source's name in a legend: its start, or all of it where another starts alike."""
    starts = Counter(short(source, KEY) for source in sources)
    return {s: short(s, KEY) if starts[short(s, KEY)] == 1 else textwrap.fill(s, KEY) for s in sources}


def _compact(rows: pd.DataFrame) -> pd.DataFrame:
    """With its texts in one block, from which rows are taken ten times faster."""
    texts = [name for name, kind in rows.dtypes.items() if isinstance(kind, pd.StringDtype)]
    block = np.array([rows[name].to_numpy(object) for name in texts], object).reshape(len(texts), len(rows))
    return pd.concat([rows.drop(columns=texts), pd.DataFrame(block.T, rows.index, texts, object)], axis=1)


def records(rows: pd.DataFrame) -> list[Row]:
    """As `to_dict("records")`, which takes long over a few wide rows."""
    return [dict(zip(rows.columns, row, strict=True)) for row in rows.to_numpy(object).tolist()]


class Canvas:
    def __init__(
        self,
        results: Tables,
        system: str,
        units: Units | None = None,
        fits: Sequence[str] | None = None,
        whole: bool = False,
    ) -> None:
        """`fits` are those to draw, in order, if not all. With `whole` there is no limit to the number of diagrams."""
        self.results, self.system, self.units, self.whole = results, system, units or Units(), whole
        self.names, self.axis = system.split(" + "), self.units.axis
        every, points, residuals = results.fits, results.points, results.residuals
        self.fits = every[(every.system == system) & (every.status != "failed")]
        self._compounds = self.fits.compounds
        residuals = _compact(residuals[residuals.fit.isin(self.fits.fit)])
        points = _compact(points[(points.system == system) | points.point.isin(residuals.point.unique())])
        if fits is not None:
            self.fits = self.fits[self.fits.fit.isin(fits)]
            self.fits = self.fits.iloc[np.argsort([fits.index(name) for name in self.fits.fit])]
        self.records = records(self.fits)
        self.related = points
        """Its own points, and those of other systems that its fits use."""
        self.points = points[(points.system == system) & (points.rule != "impossible")]
        residuals = residuals.merge(points)
        self.residuals = residuals if fits is None else residuals[residuals.fit.isin(fits)]
        self._loaded: dict[str, predict.Loaded] = {}
        sources = sorted({*self.points.source.tolist(), *residuals.source.tolist()})
        self.looks = dict(zip(sources, zip(cycle(COLOURS), cycle(MARKERS)), strict=False))
        self.keys = _keys(sources)

    def brief(self, component: int) -> str:
        return short(self.names[component], 30)

    def masses(self) -> tuple[float, float] | None:
        """A binary's molar masses, if a fit has recorded both."""
        recorded = (own for text in self._compounds for own in json.loads(text))
        known = {own["name"]: own["molar_mass"] for own in recorded if own.get("molar_mass")}
        return (known[self.names[0]], known[self.names[1]]) if known.keys() >= set(self.names) else None

    def fraction(self, label: str, where: str = "liquid") -> Axis:
        """For the mole fraction of component 1 in a phase. Whatever keeps the letter x or y is not converted."""
        converted = len(self.names) == 2 and "composition" in self.units.chosen
        return (self.units.share(self.names, self.masses(), where) if converted else None) or Axis(label)

    def of_kind(self, *kinds: str) -> pd.DataFrame:
        return self.points[np.isin(self.points.kind.to_numpy(), kinds)]

    def has(self, *kinds: str) -> bool:
        return not set(kinds).isdisjoint(self.points.kind.tolist())

    def of_models(self, *models: str) -> list[Row]:
        return [fit for fit in self.records if fit["model"] in models][: len(DASHES)]

    def of_liquids(self, *others: str) -> list[Row]:
        """The fits of activity models, and of `others`."""
        return self.of_models(*ACTIVITY, "unifac", "nrtl-unifac", *others)

    def boiling(self, fits: list[Row]) -> list[Row]:
        """Without those to LLE alone, which do not determine VLE."""
        findings = self.results.findings
        unboiled = set(findings.fit[findings.code == "lle-only"]) if fits else set()
        return [fit for fit in fits if fit["fit"] not in unboiled]

    def saw_liquids(self, fit: Row) -> bool:
        return bool(self.residuals.kind[self.residuals.fit == fit["fit"]].isin(["lle", "vlle"]).any())

    def first(self, items: list[Item]) -> list[Item]:
        """Those that get a diagram each."""
        return items if self.whole else items[:MOST]

    def batches(self, title: str, items: list[Item]) -> Iterator[tuple[str, list[Item]]]:
        """Those that get a panel each, with the title of each diagram."""
        size = ABREAST if self.whole else MOST
        for k in range(0, len(self.first(items)), size):
            yield (f"{title} ({k // size + 1})" if k else title), items[k : k + size]

    def condition(self, rows: pd.DataFrame, held: str) -> str:
        return self.units.text(held, rows[held].median(), form=".2f" if held == "T" else ".4g")

    def scatter(self, panel: Panel, rows: pd.DataFrame, x: Any, y: Any, hollow: bool = False) -> None:
        """`x` and `y` have a value for each row, in order."""
        x, y, sources = np.asarray(x, float), np.asarray(y, float), rows.source.to_numpy()
        shown, ids = ~np.isnan(x + y), rows.point.to_numpy()
        for source in np.unique(sources[shown]):
            (colour, marker), own = self.looks[source], shown & (sources == source)
            look = Look(
                self.keys[source], colour, marker=marker, size=4, fill=HOLLOW if hollow else "", source=source
            )
            panel.plot(x[own], y[own], look, ids[own].tolist())
        cross_out(panel, rows, x, y)

    def label(self, fit: Row) -> str:
        return entry_name(fit["fit"], self.system)

    def styled(self, fits: list[Row]) -> Iterator[tuple[Row, Look]]:
        """Each fit with how to draw it."""
        for fit, dashes in zip(fits, cycle(DASHES)):
            yield fit, Look(self.label(fit), dashes=dashes, fitted=True)

    def loaded(self, fit: Row) -> predict.Loaded:
        if fit["fit"] not in self._loaded:
            self._loaded[fit["fit"]] = predict.load(self.results, fit)
        return self._loaded[fit["fit"]]

    def predicted(self, fit: Row, intervals: bool = False, **state: Any) -> pd.DataFrame:
        """Empty if the fit refuses. An equation of state's unstable liquids are left out."""
        state = {name: np.atleast_1d(value) for name, value in state.items()}
        try:
            predicted = predict.evaluate_loaded(self.results, self.loaded(fit), state, intervals)
        except InputError:
            return pd.DataFrame()
        split = predicted.rows("liquid-split")
        return predicted.frame.mask(pd.Series(split), axis=0) if split.any() else predicted.frame

    def curves(self, fits: list[Row], **state: Any) -> Iterator[tuple[pd.DataFrame, Look]]:
        """Each fit's predictions, the first's with their intervals, and how to draw them."""
        for fit, look in self.styled(fits):
            if len(found := self.predicted(fit, intervals=fit is fits[0], **state)):
                yield found, look


def cross_out(panel: Panel, rows: pd.DataFrame, x: Any, y: Any) -> None:
    """Mark the rejected rows."""
    x, y, rules = np.asarray(x, float), np.asarray(y, float), rows.rule.to_numpy()
    rejected = (rows.status.to_numpy() == "rejected") & ~np.isnan(x + y)
    for rule in np.unique(rules[rejected]):
        own = rejected & (rules == rule)
        look = Look(f"rejected: {rule}", marker=REJECTIONS.get(rule, "x"), size=11, edge=1.2)
        panel.plot(x[own], y[own], look)


def levels(rows: pd.DataFrame, held: str) -> pd.Series:
    """T or P, so rounded that the rows of one diagram agree."""
    return rows["T"].round() if held == "T" else (rows.P / 1e3).map(lambda P: float(f"{P:.2g}"))


def line(panel: Panel, x: Any, found: pd.DataFrame, name: str, look: Look) -> None:
    """A fitted curve, with the 95 % bands that were predicted for it."""
    x = np.asarray(x, float)
    panel.plot(x, found[name], look)
    for part, label, colour, opacity in BANDS:
        if f"{name}{part}_low" in found:
            low, high = (found[f"{name}{part}_{end}"].to_numpy() for end in ("low", "high"))
            if not np.isnan(low).all():
                panel.bands.append(Band(x, low, high, label, colour, opacity))
