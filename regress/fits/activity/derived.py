"""Single figures of a fit: its azeotropes, and how close its liquids come."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from regress.common import ATMOSPHERE, Array, Values, plural
from regress.core import LIQUIDS, Data, Finding, note, numbered, warning
from regress.equilibrium.azeotropes import Azeotrope, azeotropes
from regress.equilibrium.mixture import Bubble, Mixture
from regress.equilibrium.stable import StableMixture
from regress.fits.base import Derived, derive
from regress.observations.liquids.tie_lines import TieLines
from regress.optimize.solver import Solution

POOR_RMSD, POOR_SOLUBILITY = 2.0, 20.0  # mol %; and percent of the minor component
TRACE, TRACE_FACTOR = 0.01, 10.0
NEAR = 3.0  # K from a heteroazeotrope
MISSED = 0.1  # the share of the minor component that its liquids may miss


def _condition(bubbles: Data) -> tuple[str, float, float]:
    """One atmosphere if the data are there, or else the P or T of their largest set; and a T to start from."""
    rows = np.abs(bubbles["P"] / ATMOSPHERE - 1) < 0.05
    if (rows & (bubbles["series"] != "isotherm")).any():
        return "P", ATMOSPHERE, float(np.median(bubbles["T"][rows]))
    names, counts = np.unique(bubbles["dataset"], return_counts=True)
    largest = bubbles.where(bubbles["dataset"] == names[counts.argmax()])
    held = "T" if largest["series"][0] == "isotherm" else "P"
    return held, float(np.median(largest[held])), float(np.median(largest["T"]))


def _state(mixture: StableMixture, azeotrope: Azeotrope, split: bool, values: Values) -> dict[str, Array]:
    y = azeotrope.composition(values)
    bubble, shown = azeotrope.boil(y, values), range(len(y) if len(y) > 2 else 1)
    found = {"T": np.asarray(bubble.T), "P": np.asarray(bubble.P)}
    if not split:
        return found | {numbered("x", i): y[i] for i in shown}
    liquids = mixture.liquids(y, bubble.T, values).along(np.eye(len(y))[0])
    ends = zip(("y", *LIQUIDS), (y, liquids.first, liquids.second), strict=True)
    return found | {numbered(name, i): own[i] for name, own in ends for i in shown}


def _stable_azeotropes(mixture: Mixture, bubbles: Data, values: Values) -> list[tuple[Azeotrope, bool]]:
    """Each with whether it has two liquids. The flash is spared unless the azeotrope of one liquid would split."""
    (held, value, near), stable = _condition(bubbles), StableMixture.of(mixture)

    def boil(x: Array, values: Values) -> Bubble:
        if held == "T":
            return mixture.bubble_pressure(x, np.array([value]), values)
        return mixture.bubble_temperature(x, np.array([value]), values, near)._replace(P=np.array([value]))

    found = []
    for azeotrope in azeotropes(boil, len(mixture.system), values):
        at = azeotrope.composition(values)
        phases = stable.liquids(at, boil(at, values).T, values).phases.item()
        if phases != 1 and not isinstance(mixture, StableMixture):
            return _stable_azeotropes(stable, bubbles, values)
        if phases in (1, 2):
            found.append((azeotrope, phases == 2))
    return found


def of_azeotropes(mixture: Mixture, bubbles: Data, solution: Solution) -> tuple[list[Derived], list[Finding]]:
    """Those of all the components together."""
    if mixture.system.has_involatile:
        return [], []
    x, y = (bubbles.fractions(phase, len(mixture.system)) for phase in "xy")
    measured = np.hstack([x, np.where(np.isfinite(y), y, x)])[:, np.tile(x.max(axis=0) < 1, 2)]
    low, high = measured.min(axis=1) - 0.02, measured.max(axis=1) + 0.02
    derived, findings, kinds, values = [], [], list[str](), solution.values
    with np.errstate(all="ignore"):
        for azeotrope, split in _stable_azeotropes(mixture, bubbles, values):
            kinds.append(kind := "heteroazeotrope" if split else "azeotrope")
            prefix = kind + (str(kinds.count(kind)) if kinds.count(kind) > 1 else "")
            evaluate = partial(_state, StableMixture.of(mixture), azeotrope, split)
            derived += [
                own._replace(property=f"{prefix}_{own.property}")
                for own in derive(solution, evaluate, together=True)
            ]
            at = azeotrope.composition(values)[:, 0]
            if ((at < low) | (at > high)).any():
                findings.append(note("outside-data", f"the {kind} at x1 = {at[0]:.3g} lies outside the data"))
    return derived, findings


def missed_liquids(lines: TieLines, figures: Sequence[Derived]) -> list[Finding]:
    """A binary's heteroazeotrope against the liquids measured there: the mean error of a branch hides a local one."""
    by_name, found = {own.property: own for own in figures}, []
    if len(lines.members) > 2 or "heteroazeotrope_T" not in by_name:
        return []
    T = by_name["heteroazeotrope_T"].value
    for liquid, branch in zip(LIQUIDS, ((1, 0), (0, 1)), strict=True):
        near = lines.branches.get(branch, False) & (np.abs(lines.T - T) <= NEAR) & lines.given
        if not near.any():
            continue
        name, measured = numbered(liquid, 0), float(np.median(lines.measured[:, 0][near]))
        own = by_name[f"heteroazeotrope_{name}"]
        if abs(own.value - measured) > np.fmax(MISSED * min(measured, 1 - measured), 2 * own.stderr):
            text = f"poor fit: the heteroazeotrope at {T:.1f} K has {name} = {own.value:.4g}, but {measured:.4g} was "
            text += f"measured within {NEAR:g} K of it (the median of {near.sum()}). For a decanter, fit only the "
            found.append(warning("poor-fit", f"{text}solubilities near its temperature"))
    return found


def _of_tie_lines(lines: TieLines, calculated: Array) -> tuple[list[Derived], list[Finding]]:
    errors = (calculated - lines.measured)[:, lines.members & ~lines.binary]
    if not np.isfinite(errors).any():
        return [], []
    rmsd = 100 * float(np.sqrt(np.nanmean(errors**2)))
    poor = warning("poor-fit", f"poor fit: the RMSD of the liquids is {rmsd:.3g} mol %")
    return [Derived("rmsd", rmsd, np.nan, "mol %")], [poor] if rmsd > POOR_RMSD else []


def _of_solubilities(lines: TieLines, calculated: Array) -> tuple[list[Derived], list[Finding]]:
    """Each branch is judged alone, so that a good one cannot hide the other."""
    minor = np.where(lines.members, lines.ends, np.inf).argmin(axis=1)[:, None]
    errors = 100 * np.abs(np.take_along_axis(calculated / lines.ends, minor, axis=1)[:, 0] - 1)
    branches = {pair: errors[own & np.isfinite(errors)] for pair, own in lines.branches.items()}
    if not any(map(len, branches.values())):
        return [], []
    findings = []
    for pair, own in branches.items():
        if len(own) and own.mean() > POOR_SOLUBILITY:
            solvent, solute = (lines.mixture.system[k].name for k in pair)
            liquid = f"the liquid with more {solvent} and less {solute}"
            text = f"poor fit: AAE is {own.mean():.3g} % in the minor component of {liquid}"
            findings.append(warning("poor-fit", text))
    aae = float(np.concatenate(list(branches.values())).mean())
    return [Derived("solubility_aae", aae, np.nan, "%")], findings


def of_traces(lines: TieLines, values: Values) -> list[Finding]:
    """The RMSD does not see them, and they may be what the user is after."""
    with np.errstate(all="ignore"):
        calculated, merged = lines.calculated(values)
        traces = (lines.measured > 0) & (lines.measured < TRACE) & ~lines.binary & ~merged
        off = np.where(traces, np.abs(np.log(calculated / lines.measured)), 0.0)
    if not (count := int((off > np.log(TRACE_FACTOR)).sum())):
        return []
    liquid, i, row = worst = np.unravel_index(np.nanargmax(off), off.shape)
    text = f"of {traces.sum()} fractions below {TRACE:g}, the fit misses {count} by over a factor of {TRACE_FACTOR:g}"
    text += f", such as {numbered(LIQUIDS[liquid], int(i))} of {lines.data['point'][row]}: {calculated[worst]:.2g} for "
    text += f"{lines.measured[worst]:.2g}. For traces, add the solubilities of that binary"
    return [warning("traces", text)]


def _not_split(lines: TieLines, merged: Array) -> list[Finding]:
    if not merged.any():
        return []
    text = f"the parameters give one liquid at {plural(int(merged.sum()), 'point')} of {len(merged)}, "
    text += f"such as {lines.data['point'][merged][0]}"
    if not lines.whole[merged].all():
        text += "; the statistics leave out those that give one liquid only"
    return [(warning if merged.mean() > 0.1 else note)("no-solution", text)]


def of_liquids(lines: TieLines, values: Values) -> tuple[list[Derived], list[Finding]]:
    with np.errstate(all="ignore"):
        calculated, merged = lines.calculated(values)
        rmsd, of_many = _of_tie_lines(lines, calculated)
        aae, of_two = _of_solubilities(lines, calculated)
    return rmsd + aae, of_many + of_two + _not_split(lines, merged)
