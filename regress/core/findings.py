"""Doubts and verdicts about a point, a data set or a fit. docs/findings.md explains each code."""

from collections.abc import Iterable
from dataclasses import dataclass

NOTE, WARNING, ERROR = SEVERITIES = ("note", "warning", "error")

# Of points and data sets, in the order that they run. A code here is also the name of its rule.
RULES = {
    "impossible": "a value that cannot be",
    "repeated": "repeated data",
    "implausible": "implausible values",
    "phase": "data of another phase or state",
    "k-alpha": "K and alpha disagree",
    "crossing": "tie lines cross",
    "outlier": "points off their own set's curve",
    "turned": "a data set looks turned round",
    "by-mass": "a data set looks given by mass",
    "offset": "a data set looks offset",
    "source": "smooth sources disagree",
    "trend": "points off a trend",
    "point-to-point": "sources disagree",
    "consistency": "data fail a consistency test",
    "override": "your verdicts",
}
MISREAD = ("turned", "by-mass", "offset")  # the rules that read a whole data set another way
CODES = RULES | {
    "reading": "a doubt about how a file was read",
    "tie-line-plots": "how straight the tie lines plot",
    "too-few-points": "too few points",
    "missing-data": "data are missing",
    "missing-constant": "a constant is missing",
    "missing-package": "a package is missing",
    "no-vapor-pressure": "no vapour pressure",
    "supercritical": "a supercritical component",
    "no-solution": "the model has no solution",
    "not-applicable": "the model does not apply",
    "fault": "a fault in Stillroom",
    "left-out": "points left out",
    "judged-apart": "points judged without the excluded sources",
    "component-order": "files differ in the order of the components",
    "not-converged": "the solver did not converge",
    "at-bound": "a parameter at its bound",
    "fixed-out-of-range": "a fixed value out of range",
    "undetermined": "undetermined parameters",
    "rival-minimum": "another minimum is nearly as good",
    "poor-fit": "a poor fit",
    "traces": "traces in tie lines are far off",
    "beyond-limit": "points beyond their uncertainties",
    "against-unifac": "a lone source contradicts UNIFAC",
    "narrow-data": "the data cover too little",
    "one-branch": "one of two liquids is a guess",
    "liquid-split": "a liquid split",
    "three-liquids": "three liquids",
    "unstable-tie-line": "calculated tie lines are not stable",
    "lle-only": "no VLE behind it",
    "prior": "what holds the terms that the data leave open",
    "no-unifac": "UNIFAC does not cover a pair",
    "choice": "an automatic choice",
    "wide-range": "a large expected error",
    "terms": "which terms are fitted",
    "held": "pairs held at other fits' values",
    "bank": "taken from the bank",
    "aroma": "pairs that are not made for a trace in a spirit",
    "high-pressure": "too high a pressure for the vapour's model",
    "association": "association is not modelled",
    "end-points": "pure end points off the vapour pressure",
    "vapor-pressure-choice": "which vapour pressure is used",
    "vapor-pressure-conflict": "vapour pressures disagree",
    "vapor-pressure-range": "a vapour pressure outside its range",
    "vapor-pressure-unevaluated": "an unevaluated vapour pressure",
    "vapor-pressure-estimated": "an estimated vapour pressure",
    "vapor-pressure-calculated": "calculated vapour pressures",
    "vapor-pressure-supplied": "a vapour pressure from a few pure points",
    "vapor-pressure-adjusted": "a vapour pressure adjusted to the data",
    "cp-calculated": "calculated ideal-gas heat capacities",
    "gamma": "an acid's activity coefficients rest on a model of the vapour",
    "henry": "Henry constants rest on a vapour pressure",
    "involatile": "an involatile component",
    "wrong-model": "the model is not made for such a mixture",
    "doubtful-basis": "it rests on a doubtful fit",
    "predicted": "predicted, not fitted to measurements",
    "outside-data": "outside the data",
    "other": "another cause",
}
"""Each with the words that stand for it in a summary."""


@dataclass(frozen=True)
class Finding:
    """Whatever holds it (a point, a data set, a fit, a predicted row) is what it is about."""

    code: str
    severity: str
    message: str
    rival: str | None = None
    """The id of the point that this one lost to, conflicts with, or copies."""

    def __post_init__(self) -> None:
        assert self.code in CODES and self.severity in SEVERITIES, self


def note(code: str, message: str) -> Finding:
    """Worth knowing, and no reason to act."""
    return Finding(code, NOTE, message)


def warning(code: str, message: str) -> Finding:
    """It should change what the user does."""
    return Finding(code, WARNING, message)


def worst(findings: Iterable[Finding]) -> str:
    return max((finding.severity for finding in findings), key=SEVERITIES.index, default=NOTE)


class FitError(Exception):
    """One fit cannot be made. The message says why; other fits go on."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.finding = Finding(code, ERROR, message)
