"""Which of a compound's vapour-pressure equations a fit rests on, and what must be said of that."""

from dataclasses import replace

import numpy as np

from regress.common import ATMOSPHERE, TROUTON, Array, percent
from regress.core import NOTE, WARNING, Compound, Finding, FitError, note, warning
from regress.core.vapor_pressure import REFERENCE_ERROR, VaporPressure

RANGE_SLACK = 1.0  # K that an equation may be carried past its stated range without a warning
REACH = 10.0  # K that it is carried before one of a lower rank is preferred
CAUTIONS = {
    "fitted": "doubtful-basis",
    "packaged": "vapor-pressure-unevaluated",
    "estimated": "vapor-pressure-estimated",
    "supplied": "vapor-pressure-supplied",
}


def evaluated(compound: Compound, low: float, high: float) -> VaporPressure | None:
    """The first reference equation or evaluated correlation that covers these temperatures."""
    sound = (e for e in compound.vapor_pressures if e.origin == "packaged" and not e.caution)
    return next((equation for equation in sound if equation.shortfall(low, high) <= RANGE_SLACK), None)


def _gap(own: VaporPressure, other: VaporPressure, low: float, high: float) -> float:
    """The largest in ln p, where both hold. Below 1 kPa even evaluated equations are often far off."""
    low, high = max(low, own.T_min - REACH, other.T_min), min(high, own.T_max + REACH, other.T_max)
    T = np.linspace(low, high, 15 if low < high else int(low == high))
    theirs = other.ln_p(T)
    return float(max((own.ln_p(T) - theirs)[theirs > np.log(1e3)], key=abs, default=0.0))


def _best(compound: Compound, low: float, high: float) -> VaporPressure:
    def short(equation: VaporPressure) -> float:
        return max(equation.shortfall(low, high), RANGE_SLACK)

    def within(origin: str, kelvins: float) -> list[VaporPressure]:
        return [e for e in compound.vapor_pressures if e.origin == origin and short(e) <= kelvins]

    rival, own = evaluated(compound, low, high), [e for e in within("fitted", REACH) if not e.caution]
    if rival:  # small scatter does not rule out a bias, which a reference equation would show
        limit = rival.error if rival.error <= REFERENCE_ERROR else np.inf
        own = [e for e in own if e.error < rival.error and abs(_gap(e, rival, low, high)) < limit]
    preferences = (
        within("user", np.inf),
        own or ([rival] if rival else []),
        within("fitted", 5 * REACH),
        within("packaged", REACH),
        within("estimated", RANGE_SLACK),
        list(compound.vapor_pressures),
    )
    return min(next(filter(None, preferences)), key=short)


def conflict(compound: Compound, own: VaporPressure, low: float, high: float, grave: float) -> list[Finding]:
    """The user's equation against an evaluated one. A gap in ln p up to `grave` is only worth a note."""
    other = evaluated(compound, low, high) or evaluated(compound, *[(low + high) / 2] * 2)
    if not other or abs(gap := _gap(own, other, low, high)) <= own.error + other.error:
        return []
    text = f"your vapour pressure of {compound.name} ({own.source}) is up to {percent(np.expm1(gap), '+')} off the "
    text += f"packaged one ({other.source}): check the compound, the units and the calibration"
    return [Finding("vapor-pressure-conflict", WARNING if abs(gap) > grave else NOTE, text)]


def _reason(own: VaporPressure, used: VaporPressure, low: float, high: float) -> str:
    if used.origin == "fitted":
        return f"is yours ({used.source}), precise to {percent(used.error)}"
    if own.shortfall(low, high) > REACH:
        why = f"your measurements do not reach {low:.0f} to {high:.0f} K"
    elif own.caution:
        why = f"yours {own.caution}"
    else:
        why = f"yours is precise to {percent(own.error)} and up to {percent(_gap(own, used, low, high), '+')} off it"
    return f"is the {used.origin} one ({used.source}), since {why}"


def out_of_range(compound: Compound, low: float, high: float, purpose: str = "") -> list[Finding]:
    equation = compound.vapor_pressure
    if equation.shortfall(low, high) <= RANGE_SLACK:
        return []
    text = f"the vapour pressure of {compound.name} ({equation.source}) holds from {equation.T_min:.1f} to "
    text += f"{equation.T_max:.1f} K and is used outside that range, from {low:.1f} to {high:.1f} K{purpose}"
    return [warning("vapor-pressure-range", text)]


def choose(compound: Compound, low: float, high: float) -> tuple[Compound, list[Finding]]:
    """The compound with the one equation to use from `low` to `high` K."""
    if not compound.vapor_pressures:
        table = f'[compounds."{compound.name}"]'
        remedy = f"in a study file give {table} a vapor_pressure or a Tb_K, or say involatile = true"
        if not compound.cas:
            remedy += '. If it is a known compound under another name, give it cas = "..." there'
        text = f"no vapour pressure for {compound.name}, and no estimate: add measurements, or {remedy}"
        if compound.involatile:
            text = f"{compound.name} is involatile: only an activity model's fit can do without its vapour pressure"
        raise FitError("no-vapor-pressure", text)
    used = _best(compound, low, high)
    chosen = replace(compound, vapor_pressures=(used,), involatile=used.origin == "involatile")
    head = f"the vapour pressure of {compound.name}"
    findings = out_of_range(chosen, low, high)
    if used.caution:
        findings.append(warning(CAUTIONS[used.origin], f"{head} {used.caution}"))
    own = next((e for e in (used, *compound.vapor_pressures) if e.origin in ("user", "fitted")), None)
    if own:
        is_reference = used.error <= REFERENCE_ERROR
        findings += conflict(compound, own, low, high, np.inf if own != used and is_reference else 0.0)
    if own and own.origin == "fitted":
        findings.append(note("vapor-pressure-choice", f"{head} {_reason(own, used, low, high)}"))
    return chosen, findings


def rough_ln_p(compound: Compound, T: Array) -> tuple[Array, Array]:
    """A vapour pressure at any T, and how far off in ln p it may be."""
    if not compound.vapor_pressures:
        Tb = None if compound.involatile else compound.Tb  # where it decomposes
        ln_p = np.log(ATMOSPHERE) + TROUTON * (1 - (Tb or np.nan) / T)
        return ln_p, 0.5 + 0.8 * np.abs(ln_p - np.log(ATMOSPHERE))
    equation = _best(compound, *[float(np.median(T))] * 2)
    inside = np.clip(T, equation.T_min, equation.T_max)
    with np.errstate(all="ignore"):
        there = equation.ln_p(inside + 1e-20j)
    beyond = 1e20 * there.imag * inside * (1 - inside / T)
    return there.real + beyond, 0.4 * np.abs(beyond) + (2 if equation.origin == "estimated" else 0)
