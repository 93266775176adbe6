"""Whether a set of parameters splits where the data do, and nowhere else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product, takewhile

import numpy as np

from regress.common import Array, Values, plural
from regress.core import Finding, warning
from regress.equilibrium.flash import flash
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.stability import TOLERANCE, States, splits, trial_liquids
from regress.equilibrium.stable import StableMixture
from regress.fits.activity.pairs import PairData
from regress.models.activity.nrtl import NRTL
from regress.observations.base import Observations
from regress.observations.bubble_points import BubblePoints
from regress.observations.gammas import Gammas
from regress.observations.liquids.partners import TRACE
from regress.observations.liquids.soundness import Stretch, convexity
from regress.observations.liquids.tie_lines import TieLines
from regress.optimize.search import minima

LINES = ("vle", "xy")  # the kinds that run along a binary
FINE = np.sinh(np.linspace(-3.3, 3.3, 301))  # in ln(x_i/x_j)
FLAT = 0.03  # in ln P and in y: by how much measurements across a real gap may scatter
ON_EDGE = 0.95  # of both liquids: a tie line with this much of one pair shows that pair's own split
CLOSING = 1.5  # in ln(x_i/x_j): a gap this narrow is within a few kelvins of its critical point
OVERSHOOT = 10  # K by which a calculated gap may outlast it


def probes(x: Array, T: Array) -> tuple[Array, Array]:
    """Liquids to test: some of the measured mixtures and, along each binary, the stretches between them."""
    mixed = x.max(axis=0) < 1
    x, T = x[:, mixed], T[mixed]
    some = np.lexsort((T, *x))[:: max(len(T) // 40, 1)]
    liquids, temperatures = [x[:, some]], [T[some]]
    present = x > 0
    for pattern in np.unique(present[:, present.sum(axis=0) == 2], axis=1).T:
        i, j = np.flatnonzero(pattern)
        on = np.flatnonzero((pattern == present.T).all(axis=1))
        line = np.zeros((len(x), 25))
        line[i] = np.linspace(x[i, on].min(), x[i, on].max(), 25)
        line[j] = 1 - line[i]
        liquids.append(line)
        temperatures.append(T[on][np.abs(x[i, on] - line[i][:, None]).argmin(axis=1)])
    return np.concatenate(liquids, axis=1), np.concatenate(temperatures)


def split_inside(split: Array, x1: Array, T: Array, remark: str) -> list[Finding]:
    """The warning of a fit whose parameters split some of these liquids."""
    if not split.any():
        return []
    x1, T = x1[split], T[split]
    where = f"x1 = {x1.min():.3g} to {x1.max():.3g}, {T.min():.1f} to {T.max():.1f} K"
    return [
        warning(
            "liquid-split",
            f"the parameters predict a liquid split inside the data's range ({where}); {remark}",
        )
    ]


def contradicts(points: BubblePoints, values: Values) -> bool:
    """Whether the measurements of a binary go on changing inside a calculated gap, where they should be flat."""
    stable = StableMixture.of(points.mixture)
    with np.errstate(all="ignore"):
        liquids = stable.liquids(points.x, points.T, values)
        P, K = stable.vapor.over(points.x, points.T, list(liquids.ln_gamma))
    inside = (liquids.phases == 2) & np.isin(points.data["kind"], LINES)
    in_P = np.where(points.whole, np.log(points.P / P), np.nan)
    gaps = np.vstack([in_P, np.where(points.has_y, points.y - points.x * K, np.nan)])
    for name in np.unique(points.data["dataset"][inside]):
        own = gaps[:, inside & (points.data["dataset"] == name)]
        if (np.fmax.reduce(own, axis=1) - np.fmin.reduce(own, axis=1) > FLAT).any():
            return True
    return False


def liquid_split(points: BubblePoints, values: Values) -> list[Finding]:
    """For bubble points that no measured split stands behind."""
    x, T = probes(points.x, points.T)
    if not (split := splits(points.mixture.one_liquid, x, T, values)).any():
        return []
    remark = "no solubility in this fit confirms it: check that the mixture does split"
    if points.mixture.activity.terms:
        remark += ", or add some"
    if contradicts(points, values):
        remark = "the measurements go on changing there, as those of one liquid do: free c, or use wilson"
    if (
        not isinstance(points.mixture, StableMixture)
        and splits(points.mixture.one_liquid, points.x, points.T, values).any()
    ):
        remark = (
            "the measurements are those of one liquid, and the statistics too, but `predict` and simulators "
        )
        remark += "will find two: free c, or use wilson"
    return split_inside(split, x[0], T, remark)


def split_among(gammas: Gammas, values: Values) -> list[Finding]:
    """For activity coefficients that no measured split stands behind."""
    if not (gammas.x.max(axis=0) < 1).any():
        return []
    x, T = probes(gammas.x, gammas.data["T"])
    remark = (
        "the activity coefficients are fitted as those of one liquid: check whether the mixture does split"
    )
    return split_inside(splits(gammas.mixture.one_liquid, x, T, values), x[0], T, remark)


def unfit_for_one_liquid(points: BubblePoints) -> list[Finding]:
    """For a model that cannot split: whether NRTL finds a gap in a binary, which the measurements do not deny."""
    data, system = points.data, points.mixture.system
    if len(system) > 2 or points.mixed.sum() < 3:
        return []
    points = BubblePoints(Mixture(NRTL, points.mixture.vapor), data, "pressure")
    space = NRTL.search_space(NRTL.parameters(system, {}, (), {}), float(points.T.mean()), NRTL.bounds)
    problem = Observations(points).problem(*space)
    values = problem.values(minima(problem, rough=True)[0][0].tolist())
    x, T = probes(points.x, points.T)
    if not (split := splits(points.mixture.one_liquid, x, T, values)).any() or contradicts(points, values):
        return []
    text = f"the data suggest that the liquid splits from x1 = {x[0, split].min():.3g} to {x[0, split].max():.3g}"
    return [
        warning("liquid-split", f"{text}, which this model cannot describe: if it does, use nrtl or uniquac")
    ]


def unstable(lines: TieLines, values: Values) -> Array:
    """Which calculated tie lines have some other liquid below their tangent plane."""
    model, liquids = lines.mixture.one_liquid, lines.solved(values)
    with np.errstate(all="ignore"):
        states, ends = States.of(model, liquids.first, lines.T, values), np.array(liquids[:2])
        heights = trial_liquids(states, states.ln_activity(ends[0]), ends=ends)[1]
    return (liquids.phases == 2) & (heights.min(axis=0) < -10 * TOLERANCE)


def unstable_tie_lines(lines: TieLines, values: Values) -> list[Finding]:
    if not (rows := unstable(lines, values)).any():
        return []
    three = (flash(lines.mixture.one_liquid, lines.feed[:, rows], lines.T[rows], values).phases == 3).any()
    state = "three liquids" if three else "other liquids"
    text = f"at {plural(int(rows.sum()), 'point')}, such as {lines.data['point'][rows][0]}, the calculated liquids are "
    text += f"not the stable ones: a simulator will find {state} there. No sound set came near the data"
    return [warning("three-liquids" if three else "unstable-tie-line", text)]


@dataclass(frozen=True)
class Edge:
    """A binary of the system, and what the data show of its miscibility."""

    pair: PairData
    splits: bool
    miscible: tuple[Stretch, ...]
    """Where it is measured not to split."""

    @property
    def whole(self) -> list[Stretch]:
        T = self.pair.mixed["T"]
        return (
            [Stretch(self.pair.i, self.pair.j, own) for own in sorted({T.min(), T.max()})] if len(T) else []
        )

    def boiling(self, mixture: Mixture) -> BubblePoints | None:
        own = self.pair.own.of_kind(*LINES)
        return BubblePoints(mixture, own) if len(own) else None


def broken(mixture: Mixture, stretches: Sequence[Stretch], values: Values) -> list[Stretch]:
    """Those that the parameters split."""
    with np.errstate(all="ignore"):
        least = convexity(mixture, stretches, FINE, values).min(axis=-1) if stretches else ()
    return [own for own, value in zip(stretches, least, strict=True) if value < 0]


def _parted(pair: PairData) -> tuple[bool, bool]:
    """Whether any tie line sends the pair's compounds to different liquids, and whether the lines show it to split.

    They do if they part no other pair as sharply, or if they run up to its edge.
    """
    ends = pair.ends(pair.tie_lines)
    ln_K = np.diff(np.log(np.where(ends > 0, ends, TRACE)), axis=0)[0]
    parted = ln_K[pair.i] * ln_K[pair.j] < 0
    on_edge = ends[:, [pair.i, pair.j]].sum(axis=1).min(axis=0) >= ON_EDGE
    inner = ln_K[:, (ends.sum(axis=0) > 0).sum(axis=0) > 2]
    sharpness = np.abs(inner[:, None] - inner).sum(axis=-1)
    sharpest = sharpness[pair.i, pair.j] >= sharpness.max() > 0
    return bool(parted.any()), bool(sharpest or (parted & on_edge).any())


def _logits(pair: PairData) -> Array:
    """ln(x_i/x_j) of both liquids of each solubility, the lower first."""
    ends = np.where((ends := pair.ends(pair.solubilities)) > 0, ends, TRACE)
    return np.sort(np.log(ends[:, pair.i] / ends[:, pair.j]), axis=0)


def _beside_gap(pair: PairData) -> tuple[Stretch, ...]:
    """Either side of all the measured splits, at their lowest, middle and highest temperature."""
    rows, logits = pair.solubilities, _logits(pair)
    low, high = np.percentile(logits[0], 10) - 0.5, np.percentile(logits[1], 90) + 0.5
    places = product(np.unique(np.percentile(rows["T"], [0, 50, 100])), ((-np.inf, low), (high, np.inf)))
    return tuple(Stretch(pair.i, pair.j, T, *side) for T, side in places)


def edge_of(pair: PairData) -> Edge:
    if len(pair.solubilities):
        return Edge(pair, True, _beside_gap(pair))
    edge = Edge(pair, False, ())
    if not len(pair.tie_lines):
        return edge
    parted, shown = _parted(pair)
    return Edge(pair, shown, () if parted else tuple(edge.whole))


def open_domes(mixture: Mixture, edges: Sequence[Edge], values: Values) -> list[Finding]:
    """Of binaries whose measured gap all but closes, while the calculated one goes on."""
    found = []
    for pair in (edge.pair for edge in edges if len(edge.pair.solubilities)):
        T, widths = pair.solubilities["T"], np.ptp(_logits(pair), axis=0)
        for sign in (1, -1):
            last = sign * T >= (sign * T).max() - 3
            if last.all() or np.median(widths[last]) > CLOSING:
                continue
            beyond = [Stretch(pair.i, pair.j, T[(sign * T).argmax()] + sign * step) for step in range(1, 101)]
            split = set(broken(mixture, beyond, values))
            if (reach := len(list(takewhile(split.__contains__, beyond)))) > OVERSHOOT:
                text = f"the measured gap of {pair.name} closes near {beyond[0].T - sign:.0f} K, but the calculated one"
                text += f" goes on {'past' if reach == len(beyond) else 'to'} {beyond[reach - 1].T:.0f} K"
                text += ": do not use it near the critical point. The liquids' compositions far from there may be off"
                text += " too, by more than their intervals: see the residuals, or fit only the solubilities near the"
                found.append(warning("liquid-split", f"{text} temperatures that you need"))
    return found


def unsupported(mixture: Mixture, edges: Sequence[Edge], values: Values) -> list[Edge]:
    """The edges that split though no measurement of theirs says so."""
    found = []
    for edge in (edge for edge in edges if not edge.splits and broken(mixture, edge.whole, values)):
        points = edge.boiling(mixture)
        if points is None or contradicts(points, values):
            found.append(edge)
    return found


def false_splits(mixture: Mixture, edges: Sequence[Edge], values: Values) -> list[Finding]:
    found = []
    for edge in edges:
        if wrong := broken(mixture, edge.miscible, values):
            text = (
                f"the parameters split {edge.pair.name} at {wrong[0].T:.1f} K where the data show one liquid"
            )
            found.append(warning("liquid-split", f"{text}; no sound set came near the data"))
        elif not edge.splits and not edge.boiling(mixture) and (wrong := broken(mixture, edge.whole, values)):
            text = f"the parameters split {edge.pair.name} at {wrong[0].T:.1f} K, which no measured solubility shows"
            found.append(
                warning("liquid-split", f"{text}: add data of that pair, or check that it does split")
            )
        elif not edge.splits and (points := edge.boiling(mixture)) and broken(mixture, edge.whole, values):
            found += [
                replace(own, message=f"{edge.pair.name}: {own.message}")
                for own in liquid_split(points, values)
            ]
    return found
