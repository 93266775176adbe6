"""What every plot shares: colours, markers, and the data and fits of one system."""

import json
import textwrap
from collections import Counter
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from regress.common import InputError, Row
from regress.models.activity import ACTIVITY
from stillroom.store.tables import Tables
from stillroom.views import predict
from stillroom.views.text import short

# Okabe and Ito's palette. Sources differ in marker too, and fits in dashes, so colour never carries meaning alone.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#777777")
MARKERS = "os^Dv<>P*"
DASHES = ("-", "--", ":", "-.")
REJECTIONS = {"trend": "x", "point-to-point": "+", "override": "1", "consistency": "2", "phase": "3"}
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.grid": True,
    "grid.color": "0.92",
    "axes.titley": 1.0,
    "svg.fonttype": "none",
    "svg.hashsalt": "stillroom",
    "axes.formatter.useoffset": False,
}
BANDS = (
    ("_lab", "#e3b778", 0.3, "range for another laboratory"),
    ("", "0.6", 0.35, "95 % from the parameters"),
)
KEY = 38  # letters in a line of a legend
MOST = 6  # plots of one kind
X = (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
Plots = Iterator[tuple[str, Figure]]


def _keys(sources: list[str]) -> dict[str, str]:
    """Each source's name in a legend: its start, or all of it where another starts alike."""
    starts = Counter(short(source, KEY) for source in sources)
    keys = {s: short(s, KEY) if starts[short(s, KEY)] == 1 else textwrap.fill(s, KEY) for s in sources}
    # Matplotlib leaves out a label that starts with an underscore.
    return {source: " " * key.startswith("_") + key for source, key in keys.items()}


def _compact(rows: pd.DataFrame) -> pd.DataFrame:
    """With its texts in one block, from which rows are taken ten times faster."""
    texts = [name for name, kind in rows.dtypes.items() if isinstance(kind, pd.StringDtype)]
    return pd.concat(
        [rows.drop(columns=texts), pd.DataFrame(rows[texts].to_numpy(object), rows.index, texts, object)],
        axis=1,
    )


def records(rows: pd.DataFrame) -> list[Row]:
    """As `to_dict("records")`, which takes long over a few wide rows."""
    return [dict(zip(rows.columns, row, strict=True)) for row in rows.to_numpy(object).tolist()]


class Canvas:
    def __init__(self, results: Tables, system: str) -> None:
        self.results, self.system = results, system
        self.names = system.split(" + ")
        fits, points, residuals = results.fits, results.points, results.residuals
        self.fits = fits[(fits.system == system) & (fits.status != "failed")]
        self.records = records(self.fits)
        residuals = _compact(residuals[residuals.fit.isin(self.fits.fit)])
        points = _compact(points[(points.system == system) | points.point.isin(residuals.point.unique())])
        self.points = points[(points.system == system) & (points.rule != "impossible")]
        self.residuals = residuals.merge(points)
        self._loaded: dict[str, predict.Loaded] = {}
        sources = sorted({*self.points.source, *self.residuals.source})
        self.looks = dict(zip(sources, zip(cycle(COLOURS), cycle(MARKERS)), strict=False))
        self.keys = _keys(sources)

    def brief(self, component: int) -> str:
        return short(self.names[component], 30)

    def masses(self) -> tuple[float, float] | None:
        """A binary's molar masses, if a fit has recorded both."""
        recorded = (own for text in self.fits.compounds for own in json.loads(text))
        known = {own["name"]: own["molar_mass"] for own in recorded if own.get("molar_mass")}
        return (known[self.names[0]], known[self.names[1]]) if known.keys() >= set(self.names) else None

    def of_kind(self, *kinds: str) -> pd.DataFrame:
        return self.points[self.points.kind.isin(kinds)]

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

    def scatter(self, axes: Axes, rows: pd.DataFrame, x: Any, y: Any, hollow: bool = False) -> None:
        """`x` and `y` have a value for each row, in order."""
        x, y, sources = np.asarray(x, float), np.asarray(y, float), rows.source.to_numpy()
        shown = ~np.isnan(x + y)
        for source in np.unique(sources[shown]):
            (colour, marker), own = self.looks[source], shown & (sources == source)
            label, face = self.keys[source], "none" if hollow else colour
            axes.plot(x[own], y[own], marker, color=colour, mfc=face, ms=4, ls="", label=label)
        cross_out(axes, rows, x, y)

    def label(self, fit: Row) -> str:
        return str(fit["fit"].rpartition(f": {self.system}")[0])

    def styled(self, fits: list[Row]) -> Iterator[tuple[Row, Row]]:
        """Each fit with how to draw it."""
        for fit, dashes in zip(fits, cycle(DASHES)):
            yield fit, {"ls": dashes, "color": "black", "lw": 1, "label": self.label(fit)}

    def predicted(self, fit: Row, intervals: bool = False, **state: Any) -> pd.DataFrame:
        """Empty if the fit refuses. An equation of state's unstable liquids are left out."""
        state = {name: np.atleast_1d(value) for name, value in state.items()}
        if fit["fit"] not in self._loaded:
            self._loaded[fit["fit"]] = predict.load(self.results, fit)
        try:
            predicted = predict.evaluate_loaded(self.results, self._loaded[fit["fit"]], state, intervals)
        except InputError:
            return pd.DataFrame()
        split = predicted.rows("liquid-split")
        return predicted.frame.mask(pd.Series(split), axis=0) if split.any() else predicted.frame

    def curves(self, fits: list[Row], **state: Any) -> Iterator[tuple[pd.DataFrame, Row]]:
        """Each fit's predictions, the first's with their intervals, and how to draw them."""
        for fit, look in self.styled(fits):
            if len(found := self.predicted(fit, intervals=fit is fits[0], **state)):
                yield found, look


def cross_out(axes: Axes, rows: pd.DataFrame, x: Any, y: Any) -> None:
    """Mark the rejected rows."""
    x, y, rules = np.asarray(x, float), np.asarray(y, float), rows.rule.to_numpy()
    rejected = (rows.status.to_numpy() == "rejected") & ~np.isnan(x + y)
    for rule in np.unique(rules[rejected]):
        own = rejected & (rules == rule)
        marker, label = REJECTIONS.get(rule, "x"), f"rejected: {rule}"
        axes.plot(x[own], y[own], marker, color="black", ms=11, mew=1.2, ls="", label=label)


def levels(rows: pd.DataFrame, held: str) -> pd.Series:
    """T or P, so rounded that the rows of one diagram agree."""
    return rows["T"].round() if held == "T" else (rows.P / 1e3).map(lambda P: float(f"{P:.2g}"))


def condition(rows: pd.DataFrame, held: str) -> str:
    return f"{rows.P.median() / 1e3:.4g} kPa" if held == "P" else f"{rows['T'].median():.2f} K"


def line(axes: Axes, x: Any, found: pd.DataFrame, name: str, look: Row, scale: float = 1.0) -> None:
    """A fitted curve, with the 95 % bands that were predicted for it."""
    x = np.asarray(x, float)
    axes.plot(x, found[name].to_numpy() * scale, **look)
    for part, colour, alpha, label in BANDS:
        if f"{name}{part}_low" in found:
            low, high = (found[f"{name}{part}_{end}"].to_numpy() * scale for end in ("low", "high"))
            if not np.isnan(low).all():
                axes.fill_between(x, low, high, color=colour, alpha=alpha, lw=0, label=label)


def log_axis(axes: Axes, which: str) -> None:
    """With plain numbers, however few decades it spans."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    decades = np.ptp(np.log10(axis.get_view_interval()))
    wide = LogLocator(subs=(1, 2, 5) if decades < 2 else (1,), numticks=7)
    axis.set_major_locator(wide if decades > 0.8 else MaxNLocator(4))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
