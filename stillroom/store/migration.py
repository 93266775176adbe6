"""The `findings` of a folder that has no such table, from the texts that it has instead."""

import re
from collections.abc import Iterator
from itertools import product

from regress.common import Row
from regress.core import ERROR, NOTE, WARNING
from stillroom.store.schema import TESTS

# The first pattern that a line of `fits.message` has gives its code.
PATTERNS = {
    "implausible": "flagged as implausible",
    "trend": "flagged as breaking a trend",
    "doubtful-basis": 'rests on (a doubtful fit|".*which has warnings)|^no .* parameters for .*: ',
    "fault": "^a fault in Stillroom",
    "missing-package": "needs RDKit",
    "too-few-points": "^too few points",
    "not-converged": "before it converged",
    "at-bound": "is at its bound",
    "fixed-out-of-range": "outside its sensible range",
    "undetermined": "undetermined|not separately determined",
    "rival-minimum": "^another minimum",
    "poor-fit": "^poor fit|^NRTL follows UNIFAC|does not rise",
    "beyond-limit": "limit of distance",
    "liquid-split": "a liquid split",
    "high-pressure": "^pressures reach",
    "end-points": "off the pure end",
    "association": "no dimerisation constant|hydrogen bonds",
    "predicted": "^predicted by",
    "no-vapor-pressure": "^no vapour pressure for",
    "vapor-pressure-range": "used outside that range",
    "vapor-pressure-unevaluated": "unevaluated compilation",
    "vapor-pressure-estimated": "is an estimate",
    "vapor-pressure-calculated": "calculated, not measured",
    "vapor-pressure-choice": "is not yours",
    "no-solution": "without a calculated value|no bubble|has no (finite )?value at|no liquid at|be solved",
    "supercritical": "above the critical temperature",
    "left-out": "left out",
    "narrow-data": "has no VLE|^the data span|at one temperature|^k_ij comes from",
    "missing-data": "^no (data|liquid densities|heat capacit)|^the densities",
    "missing-constant": "^no (r and q|molar mass|UNIFAC groups)|no parameters for the groups|needs Tc|--fix Tc",
}
SEVERITIES = {"accepted": NOTE, "flagged": WARNING, "rejected": ERROR}


def _of_fit(fit: Row) -> Iterator[Row]:
    for k, line in enumerate(fit["message"].splitlines()):
        code = next((code for code, pattern in PATTERNS.items() if re.search(pattern, line)), "other")
        severity = ERROR if fit["status"] == "failed" and k == 0 else WARNING
        yield {"code": code, "severity": severity, "message": line, "fit": fit["fit"]}


def _of_point(point: Row) -> Iterator[Row]:
    overruled = point["overruled_status"] is not None
    if overruled:
        yield {"code": "override", "severity": SEVERITIES[point["status"]], "message": point["reason"]}
    rule, reason = (point[f"overruled_{name}" if overruled else name] for name in ("rule", "reason"))
    parts = [rule, *re.split(r" Also \(([a-z-]+)\): ", reason)] if rule else []
    for k, (code, message) in enumerate(zip(parts[::2], parts[1::2], strict=True)):
        if overruled:
            yield {"code": code, "severity": NOTE, "message": f"Overruled: {message}"}
        else:
            severity = WARNING if k else SEVERITIES[point["status"]]
            yield {"code": code, "severity": severity, "message": message}


def _of_dataset(dataset: Row) -> Iterator[Row]:
    if failed := [test for test in TESTS if dataset[f"{test}_verdict"] == "fail"]:
        message = "; ".join(line for line in dataset["notes"].splitlines() if ": fail" in line)
        yield {"code": "consistency", "severity": NOTE if failed == ["area"] else WARNING, "message": message}
    if other := dataset["repeats"]:
        yield {"code": "repeated", "severity": NOTE, "message": f'Its points are also in "{other}".'}


def findings(points: list[Row], datasets: list[Row], fits: list[Row]) -> list[Row]:
    kinds = ("point", points, _of_point), ("dataset", datasets, _of_dataset), ("fit", fits, _of_fit)
    found = []
    for name, owners, rows_of in kinds:
        for owner in owners:
            found += [{name: owner[name], "system": owner["system"]} | row for row in rows_of(owner)]
    doubted = [row for row in found if row.get("dataset") and row["severity"] == WARNING]
    for fit, row in product(fits, doubted):
        if row["system"] == fit["system"] and row["dataset"].partition(": ")[2] in (fit["sources"] or ""):
            message = f"{row['dataset']} is doubtful ({row['message']}); fit it again to weigh that"
            found.append(row | {"dataset": None, "fit": fit["fit"], "severity": NOTE, "message": message})
    return found
