"""Isobars and isotherms of vapour-liquid equilibrium."""

from collections.abc import Iterator

import numpy as np

from curation import datasets
from curation.datasets import column
from curation.point import Point
from curation.series.base import COVERAGE, PEAK, VALLEY, Quantity, Series, curve
from curation.settings import Settings
from regress.core.common import Array
from regress.equilibrium.mixture import TROUTON
from regress.fits.solvent import solvent_bubble

RETROGRADE = 1e6  # Pa, above which y may turn back on the way to a critical point


def ethanol_volatility(points: list[Point], settings: Settings) -> Array:
    """K_ethanol of the solvent at each point's composition and pressure."""
    ethanol, water = (settings.compounds.properties(component) for component in points[0].components[1:])
    return solvent_bubble(
        ethanol, water, settings.solvent, column(points, "x_ethanol"), column(points, "P")
    ).K[0]


def dilute(points: list[Point], settings: Settings) -> Iterator[Series]:
    for (series, _), line in datasets.isolines(points).items():
        names = ("alpha_ethanol", "K1")
        # Like every volatility in this solvent, ln K is steep in x_ethanol but nearly straight in ln K_ethanol.
        straight = np.log(ethanol_volatility(line, settings))
        yield Series(
            line,
            f"the {datasets.conditions(line, series)} isobar",
            ("x_ethanol",),
            [curve(line, name, settings) for name in names],
            [Quantity(name, column(line, name)) for name in reversed(names)],
            straightened=straight[:, None] if np.isfinite(straight).all() else None,
            margin=COVERAGE * np.nan_to_num(column(line, "u_x")),
        )


def _volatility(line: list[Point], i: int) -> Quantity:
    x, y = column(line, f"x{i}"), column(line, f"y{i}")
    with np.errstate(divide="ignore", invalid="ignore"):
        K = np.where((x > 0) & (y > 0), y / x, np.nan)
        # K bends sharply near the ends, where the volatility relative to the rest of the mixture does not.
        smooth = np.log(np.where((x < 1) & (y < 1), K * (1 - x) / (1 - y), np.nan))
    return Quantity(
        f"K{i}",
        K,
        smooth=smooth,
        on_trend=lambda k, off: K[k] / (y[k] + (1 - y[k]) * np.exp(off)),
        # Near a pure end the last printed digit of x or y moves K by more than any limit.
        resolved=lambda a, b: bool(abs(y[a] - y[b]) > 0.005),
    )


def concentrated(points: list[Point], settings: Settings) -> Iterator[Series]:
    count = len(points[0].components)
    for (series, _), line in datasets.isolines(points).items():
        T, P, y = column(line, "T"), column(line, "P"), column(line, "y1")
        quantities = [_volatility(line, i + 1) for i in range(count)]
        boiling = curve(line, "T" if series == "isobar" else "P", settings)
        boiling.shapes, boiling.decisive = (PEAK, VALLEY), np.isnan(y)
        # The conditions along a line are the same only within a band, which moves the bubble point a little.
        if series == "isobar":
            boiling.slack = boiling.slack + np.abs(np.log(P / np.median(P))) * T / TROUTON
            quantities.append(
                Quantity("T", T, (T / np.median(T)) ** TROUTON, remark=" in the pressure that it implies")
            )
        else:
            boiling.slack = boiling.slack + np.abs(np.log(T / np.median(T))) * TROUTON
            quantities.append(Quantity("P", P))
        vapor = curve(line, "y1", settings)
        vapor.smooth = quantities[0].smooth
        if P.max() > RETROGRADE:
            vapor.shapes = (PEAK, VALLEY)
        yield Series(
            line,
            f"the {datasets.conditions(line, series)} {series}",
            tuple(f"x{i + 1}" for i in range(count - 1)),
            [vapor, boiling] if count == 2 else [],
            quantities,
            margin=COVERAGE * np.nan_to_num(column(line, "u_x")),
        )
