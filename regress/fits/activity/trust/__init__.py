"""A fit's expected error against another laboratory, and the intervals that its measurements should fall in."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from regress.common import Array, Values
from regress.core import Data, System, numbered
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.stability import grid
from regress.fits.activity import excess
from regress.fits.activity.trust import misfit
from regress.fits.stored import Stored
from regress.inference.unseen import Boiling, Factors, Trust, calibration, vapor_doubt
from regress.observations.base import Comparison
from regress.observations.bubble_points import END_POINT_LIMIT

FARTHEST = 5.0  # from UNIFAC: beyond that it says nothing more
AROUND = (-30.0, 0.0, 30.0)  # K from the data: where the next laboratory is expected to measure
DEGREE = 3  # of the polynomials that stand for the gaps to UNIFAC
OF_WORST_PART = ("misfit", "misfit_y", "doubted", "suspect", "no_pure_points")  # of a fit that holds others
LAB = ("lab_low", "lab_high")


def boiling(mixture: Mixture, x: Array, T: Array, values: Values) -> Boiling:
    with np.errstate(all="ignore"):
        bubble = mixture.bubble_pressure(x, T, values)
        return Boiling(T, bubble.P, x, x * np.array(bubble.K))


def _against_unifac(trust: Trust, mixture: Mixture, T: float, values: Values) -> Trust:
    """With how far g and h lie from UNIFAC's, each for the pair where it is most. Of a salt it says nothing."""
    system, sizes, curves = mixture.system, [], list[list[list[float]]]()
    for i, j in combinations(range(len(system)), 2):
        if system[i].involatile or system[j].involatile or not (found := excess.of_unifac(system, i, j, T)):
            curves.append([])
            continue
        with np.errstate(all="ignore"):
            ours = excess.of_pair(partial(mixture.one_liquid, values=values), len(system), i, j, T)
        gaps = np.subtract(found[1], ours)
        sizes.append(np.fmin(np.abs(gaps).mean(axis=1), FARTHEST))
        curve = np.polyfit(excess.X, np.nan_to_num(gaps).clip(-FARTHEST, FARTHEST).T, DEGREE)
        curves.append(curve.T.round(7).tolist())
    g, h = np.max(sizes, axis=0).tolist() if sizes else (None, None)
    return replace(trust, apart_g=g, apart_h=h, to_unifac=curves, compared_at=T)


def _unboiled(system: System, x: Array) -> list[int]:
    """The pairs that no bubble point has, by their place among all. NRTL-0/B/T have the solvent's from a paper."""
    pairs, solvent = combinations(range(len(system)), 2), (1, 2) if system.in_solvent else ()
    return [k for k, (i, j) in enumerate(pairs) if (i, j) != solvent and not (x[i] * x[j] > 0).any()]


def calibrated_as(kind: str, system: System, any_vle: bool) -> str:
    """Solutions of salts are missed by far more than other mixtures, whichever way they are fitted."""
    if system.has_involatile:
        return "salt"
    return kind if any_vle else "unboiled"


def with_calibration(trust: Trust, kind: str, tables: dict[str, Factors]) -> Trust:
    return replace(trust, factors=tables[kind], without_vle={} if kind == "unboiled" else tables["unboiled"])


def assess(
    kind: str,
    mixture: Mixture,
    values: Values,
    data: Data,
    comparisons: Sequence[Comparison],
    basis: Sequence[Stored],
    T: Array,
) -> Trust | None:
    """`kind` names the calibration, and `T` is the fit's range. A mixture must boil, and each pair have VLE or UNIFAC."""
    system, bubbles = mixture.system, misfit.counted(data, len(mixture.system))
    if all(compound.involatile for compound in system) or not all(
        compound.vapor_pressures for compound in system
    ):
        return None
    held = [
        (own.trust, misfit.of_held(system, own, own.trust))
        for own in basis
        if own.trust and own.trust.anchors
    ]
    parts = [misfit.of_own(data, bubbles, system, comparisons), *held] if len(bubbles) else held
    states = np.hstack([np.zeros((len(system) + 1, 0)), *(missed.states for _, missed in parts)])
    trust = _against_unifac(Trust(), mixture, float(np.median(states[0]) if parts else T.mean()), values)
    unboiled = _unboiled(system, states[1:])
    if not all(trust.to_unifac[k] for k in unboiled):
        return None
    if parts:
        missed = misfit.Missed(states, np.hstack([missed.misfits for _, missed in parts]))
        trust = misfit.anchored(trust, system, missed)
        worst = {name: max(getattr(own, name) for own, _ in parts) for name in OF_WORST_PART}
        sources = misfit.sources(bubbles, len(system), [own for own, _ in held])
        trust = replace(trust, **worst, sources=sources, unboiled_pair=bool(unboiled))
    trust = with_calibration(trust, calibrated_as(kind, system, bool(parts)), calibration())
    return replace(trust, expected_percent=expected_percent(trust, mixture, values, float(T.mean())))


def surroundings(trust: Trust, mixture: Mixture, values: Values, T: float) -> Boiling:
    """Where the next laboratory is expected to measure: at any composition; beside a salt, at those of the data."""
    count, ranks = len(mixture.system), np.argsort(np.argsort([compound.name for compound in mixture.system]))
    x = np.linspace([0.05, 0.95], [0.95, 0.05], 10).T if count == 2 else grid(count, 30)[ranks]
    if trust.anchors:
        anchors = np.transpose(trust.anchors)
        T = float(np.median(anchors[0]))
        x = anchors[1:] if mixture.system.has_involatile else x
    return boiling(mixture, np.tile(x, len(AROUND)), T + np.repeat(AROUND, x.shape[1]), values)


def expected_percent(trust: Trust, mixture: Mixture, values: Values, T: float) -> float:
    with np.errstate(all="ignore"):
        reach = trust.reach(mixture.system, surroundings(trust, mixture, values, T), "P")
    known = reach[np.isfinite(reach)]
    if not len(known):
        return 100.0
    return 100 * max(trust.factors["P"]["expected"] * float(known.mean()), trust.misfit)


def _below_solvent(system: System, at: Boiling) -> Array:
    """How much higher ln P could be measured: an involatile solute cannot raise the pressure of a lone solvent."""
    solvents = [compound for compound in system if not compound.involatile]
    if len(solvents) > 1:
        return np.full(len(at.T), np.inf)
    lowering = np.maximum(solvents[0].vapor_pressure.ln_p(at.T) - np.log(at.P), 0)
    return np.asarray(lowering + END_POINT_LIMIT + 2 * vapor_doubt(solvents[0], at.T))


def intervals(trust: Trust, mixture: Mixture, values: Values, x: Array, T: Array) -> dict[str, Array]:
    """Of P at these temperatures, of T at those pressures, and of each y."""
    from scipy.special import expit, logit

    at, cooler = (boiling(mixture, x, own, values) for own in (T, T - 0.1))
    with np.errstate(all="ignore"):
        (down, up), (in_y, _) = (trust.reach(mixture.system, at, variable) for variable in ("P", "y"))
        slope = np.log(at.P / cooler.P) / (1 / cooler.T - 1 / T)  # ln P is nearly straight in 1/T
        up = np.minimum(up, _below_solvent(mixture.system, at))
        ends = {"P": [at.P * np.exp(-down), at.P * np.exp(up)]}
        ends["T"] = [1 / (1 / T + up / slope), 1 / (1 / T - down / slope)]
        ends["T"] = [np.where((slope > 0) & (own > 0), own, np.nan) for own in ends["T"]]
        for i, y in enumerate(at.y.clip(0, 1)):
            least = np.minimum(trust.factors["y"]["rounding"], np.minimum(y, 1 - y) / 2)
            moves = [np.hypot(expit(logit(y) + sign * in_y) - y, least) * sign for sign in (-1, 1)]
            ends[numbered("y", i)] = [(y + move).clip(0, 1) for move in moves]
    return {f"{name}_{part}": own[k] for name, own in ends.items() for k, part in enumerate(LAB)}
