"""Volatilities of a compound at high dilution in boiling ethanol + water."""

from collections.abc import Iterator

import numpy as np

from curation import datasets
from curation.kinds.base import Fault, Kind, Variable
from curation.kinds.plausible import PHASE, compounds_of
from curation.points import Points, positions
from curation.series import COVERAGE, Compared, Series, Tolerance, curve
from curation.settings import Settings
from regress.common import figures
from regress.core import System
from regress.equilibrium.mixture import Bubble
from regress.equilibrium.solvent import solvent_bubble

LINES = ("isobar",)
TOLERANCES = (Tolerance("alpha_ethanol", 0.20, 0.10), Tolerance("K1", 0.20, 0.10))
BOILING_SLACK = 3.0  # K


def _solvent(points: Points, settings: Settings) -> Bubble:
    system = System(tuple(compounds_of(points, settings)))
    return solvent_bubble(system, settings.solvent, points["x_ethanol"], points["P"], {})


def _faults(points: Points) -> Iterator[Fault]:
    """A source may give K alone or alpha alone, but a gap in a column that it fills is a fault."""
    x, gaps = points["x_ethanol"], {name: np.isnan(points[name]) for name in ("K1", "alpha_ethanol")}
    for k in np.flatnonzero(~((x >= 0) & (x <= 1))):
        yield k, "x_ethanol is missing" if np.isnan(x[k]) else f"x_ethanol = {x[k]:.6g} is outside 0 to 1"
    both = gaps["K1"] & gaps["alpha_ethanol"]
    yield from ((k, "K1 and alpha_ethanol are both missing") for k in np.flatnonzero(both))
    for rows in positions(points["source"]).values():
        for name, gap in gaps.items():
            if gap[rows].mean() < 0.5:
                fault = f"{name} is missing, though most rows of this source give it"
                yield from ((k, fault) for k in rows if gap[k] and not both[k])


def _against_the_solvent(points: Points, settings: Settings) -> None:
    """A stated T must be the solvent's boiling point, and K / alpha_ethanol its K_ethanol."""
    solvent, ratios = _solvent(points, settings), points["K1"] / points["alpha_ethanol"]
    for k in np.flatnonzero(np.abs(points["T"] - solvent.T) > BOILING_SLACK):
        boils = f"the solvent boils at {solvent.T[k]:.1f} K at {points.show(k, 'P')}"
        cause = f"{points.show(k, 'T')}, but {boils}, and the fits take the point there"
        points.flag(k, PHASE, f"{cause}. Give the solvent's own pressure at that T.")
    differences = settings.difference(ratios, solvent.K[0])
    for k in np.flatnonzero(differences > settings.pair_limit):
        own = f"K1 / alpha_ethanol = {points.at(k, 'K1'):.4g} / {points.at(k, 'alpha_ethanol'):.4g}"
        gap = f"{figures(100 * differences[k], 3)} % (limit {100 * settings.pair_limit:.3g} %)"
        theirs = f"K_ethanol = {solvent.K[0][k]:.4g} at {points.show(k, 'x_ethanol')}"
        points.flag(k, "k-alpha", f"{own} = {ratios[k]:.4g} differs by {gap} from {theirs}.")


def _series(points: Points, settings: Settings) -> Iterator[Series]:
    for series, line in datasets.isolines(points, LINES):
        # Like every volatility in this solvent, ln K is steep in x_ethanol but nearly straight in ln K_ethanol.
        straight = np.log(_solvent(line, settings).K[0])
        straightened = straight[:, None] if np.isfinite(straight).all() else None
        label = f"the {datasets.conditions(line, series)} isobar"
        curves = [curve(line, tolerance.key, tolerance, settings) for tolerance in TOLERANCES]
        compared = [Compared(name, line[name]) for name in ("K1", "alpha_ethanol")]
        margin = COVERAGE * np.nan_to_num(line["u_x"])
        yield Series(line, label, ("x_ethanol",), curves, compared, straightened=straightened, margin=margin)


KIND = Kind(
    "dilute",
    components=(3,),
    reads=("T", "P", "x"),
    needs=("P",),
    variables=(
        Variable("K1", "number", r"k ?(?:1|ac|value)|k"),
        Variable("alpha_ethanol", "number", r"(?:alpha|α) ?(?:ac ?/ ?)?(?:ethanol|etoh|et)"),
    ),
    lines=LINES,
    liquids=(),
    faults=_faults,
    checks=(_against_the_solvent,),
    series=_series,
    tolerances=TOLERANCES,
)
