"""Which of a compound's vapour-pressure equations a fit rests on, and what must be said of that."""

from dataclasses import replace

import numpy as np

from regress.core.compound import Compound
from regress.core.findings import NOTE, WARNING, Finding, FitError, note, warning
from regress.core.vapor_pressure import REFERENCE_ERROR, VaporPressure

RANGE_SLACK = 1.0  # K that an equation may be carried past its stated range without a warning
REACH = 10.0  # K that it is carried before one of a lower rank is preferred
CAUTIONS = {
    "fitted": "doubtful-basis",
    "packaged": "vapor-pressure-unevaluated",
    "estimated": "vapor-pressure-estimated",
}


def evaluated(compound: Compound, low: float, high: float) -> VaporPressure | None:
    """The first reference equation or evaluated correlation that covers these temperatures."""
    sound = (e for e in compound.vapor_pressures if e.origin == "packaged" and not e.caution)
    return next((equation for equation in sound if equation.shortfall(low, high) <= RANGE_SLACK), None)


def _best(compound: Compound, low: float, high: float) -> VaporPressure:
    def gap(equation: VaporPressure) -> float:
        return max(equation.shortfall(low, high), RANGE_SLACK)

    def within(origin: str, kelvins: float) -> list[VaporPressure]:
        return [e for e in compound.vapor_pressures if e.origin == origin and gap(e) <= kelvins]

    rival = evaluated(compound, low, high)
    preferences = (
        within("user", np.inf),
        [e for e in within("fitted", REACH) if not e.caution and (not rival or e.error < rival.error)],
        [rival] if rival else [],
        within("fitted", 5 * REACH),
        within("packaged", REACH),
        within("estimated", RANGE_SLACK),
        list(compound.vapor_pressures),
    )
    return min(next(filter(None, preferences)), key=gap)


def _conflict(compound: Compound, own: VaporPressure, used: VaporPressure) -> list[Finding]:
    """The user's equation against an evaluated one, where both hold."""
    other = evaluated(compound, *[(own.T_min + own.T_max) / 2] * 2)
    if not other:
        return []
    T = np.linspace(max(own.T_min, other.T_min), min(own.T_max, other.T_max), 9)
    gap = float(np.median(own.ln_p(T) - other.ln_p(T)))
    if abs(gap) <= own.error + other.error:
        return []
    harmless = used != own and other.error <= REFERENCE_ERROR
    text = (
        f"your vapour pressure of {compound.name} ({own.source}) is {100 * np.expm1(gap):+.2g} % off the packaged "
        f"one ({other.source}): check the compound, the units and the calibration"
    )
    return [Finding("vapor-pressure-conflict", NOTE if harmless else WARNING, text)]


def _reason(own: VaporPressure, used: VaporPressure, low: float, high: float) -> str:
    if used.origin == "fitted":
        return f"is yours ({used.source}), good to {100 * used.error:.2g} %"
    if own.shortfall(low, high) > REACH:
        why = f"your measurements do not reach {low:.0f} to {high:.0f} K"
    elif own.caution:
        why = f"yours {own.caution}"
    else:
        why = f"yours is good only to {100 * own.error:.2g} %"
    return f"is the {used.origin} one ({used.source}), since {why}"


def out_of_range(compound: Compound, low: float, high: float, purpose: str = "") -> list[Finding]:
    equation = compound.vapor_pressure
    if equation.shortfall(low, high) <= RANGE_SLACK:
        return []
    text = (
        f"the vapour pressure of {compound.name} ({equation.source}) holds from {equation.T_min:.1f} to "
        f"{equation.T_max:.1f} K and is used outside that range, from {low:.1f} to {high:.1f} K{purpose}"
    )
    return [warning("vapor-pressure-range", text)]


def choose(compound: Compound, low: float, high: float) -> tuple[Compound, list[Finding]]:
    """The compound with the one equation to use from `low` to `high` K."""
    if not compound.vapor_pressures:
        remedy = f'give its coefficients under [compounds."{compound.name}".vapor_pressure] in a study file'
        text = f"no vapour pressure for {compound.name}, and no estimate: add measurements, or {remedy}"
        raise FitError("no-vapor-pressure", text)
    used = _best(compound, low, high)
    chosen, head = replace(compound, vapor_pressures=(used,)), f"the vapour pressure of {compound.name}"
    findings = out_of_range(chosen, low, high)
    if used.caution:
        findings.append(warning(CAUTIONS[used.origin], f"{head} {used.caution}"))
    own = next((e for e in (used, *compound.vapor_pressures) if e.origin in ("user", "fitted")), None)
    if own:
        findings += _conflict(compound, own, used)
    if own and own.origin == "fitted":
        findings.append(note("vapor-pressure-choice", f"{head} {_reason(own, used, low, high)}"))
    return chosen, findings
