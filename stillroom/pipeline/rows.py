"""Points and fits as rows of the result tables."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from curation.datasets import column, grouped
from curation.judge import Findings
from curation.point import Point
from curation.readers.sheet import Reading
from regress.core.common import Row
from regress.fits.base import Fit, Residuals, span
from regress.inference.ranking import aicc
from stillroom.pipeline.plan import Job, cas_of
from stillroom.store.schema import UNITS

EVIDENCE = {
    "nrtl-0": "dilute data",
    "nrtl-b": "binary data",
    "nrtl-t": "ternary data",
    "nrtl-unifac": "UNIFAC prediction",
}
Tables = dict[str, list[Row]]


def _point(point: Point) -> Row:
    row: Row = {
        "point": point.id,
        **{name: getattr(point, name) for name in ("file", "sheet", "row", "kind", "system", "source")},
        **{name: getattr(point, name) for name in ("dataset", "series", "phase", "weight")},
        "cas": cas_of(point.components),
        **point.verdict._asdict(),
        **point.values,
    }
    if point.overruled:
        row |= {f"overruled_{name}": value for name, value in point.overruled._asdict().items()}
    if point.extra:
        row["extra"] = json.dumps(point.extra, ensure_ascii=False)
    return row


def of_points(points: list[Point], findings: Findings) -> Tables:
    datasets = []
    for key, members in sorted(grouped(points, lambda p: (p.system, p.kind, p.dataset)).items()):
        if first := members[0] if key[2] else None:
            count = Counter(point.verdict.status for point in members)
            datasets.append(
                {name: getattr(first, name) for name in ("dataset", "kind", "system", "source", "series")}
                | {"n": len(members), "n_flagged": count["flagged"], "n_rejected": count["rejected"]}
                | span(**{name: column(members, name) for name in ("T", "P", "x1", "x2")})
                | findings.datasets.get(key, {})
            )
    return {"points": [_point(point) for point in points], "datasets": datasets, "pairs": findings.pairs}


def of_readings(readings: Sequence[Reading]) -> Tables:
    files = [
        {name: getattr(reading, name) for name in ("file", "sheet", "sha256", "status", "message")}
        | {"n": len(reading.points)}
        for reading in readings
    ]
    names = {
        (written.given, used.name, written.cas or "", written.taken_for or "", written.formula or "")
        for reading in readings
        for point in reading.points
        for written in point.written
        for used in point.components
        if written.given and (used == written or len(point.components) == 1)
    }
    keys = ("given", "name", "cas", "taken_for", "formula")
    unsupported = [
        {"file": r.file, "property": name, "n": n} for r in readings for name, n in r.unsupported.items()
    ]
    return {
        "files": files,
        "unsupported": unsupported,
        "compounds": [dict(zip(keys, entry, strict=True)) for entry in sorted(names)],
    }


def _head(job: Job) -> Row:
    return {"fit": job.fit, "model": job.task.model, "system": " + ".join(c.name for c in job.system)}


def of_failure(job: Job, message: str) -> Tables:
    return {
        "fits": [
            _head(job)
            | {
                "cas": cas_of(job.system),
                "status": "failed",
                "message": "\n".join([message, *job.inherited]),
                "n": 0,
            }
        ]
    }


def _statistics(r: Residuals) -> Row:
    numbers = {"n": len(r.points), "rmse": r.rmse, "aae_percent": r.aae_percent}
    return {"variable": r.variable, "unit": UNITS.get(r.variable, ""), **numbers}


def _parameters(fit: Fit) -> Iterator[Row]:
    stderr = fit.solution.stderr
    for p in fit.solution.parameters:
        for i, j in [(p.i, p.j), (p.j, p.i)] if p.symmetric else [(p.i, p.j)]:
            numbers = {"value": float(p.value), "stderr": stderr.get(p.label)}
            yield {"parameter": p.name, "i": i, "j": j, "unit": p.unit, "fixed": p.fixed, **numbers}


def _covariance(fit: Fit) -> Iterator[Row]:
    matrix, stderr = fit.solution.covariance, fit.solution.stderr
    for (i, first), (j, second) in product(enumerate(stderr), repeat=2):
        scale = stderr[first] * stderr[second]
        numbers = {
            "covariance": float(matrix[i, j]),
            "correlation": float(matrix[i, j]) / scale if scale else None,
        }
        yield {"parameter_1": first, "parameter_2": second, **numbers}


def _ranking(job: Job, fit: Fit) -> Row:
    solution, owners = fit.solution, fit.solution.problem.points
    n, total = len(np.unique(owners)), solution.sum_of_squares
    # Sums of squares compare only for the same points and objective. A robust loss has a scale of its own.
    basis = [
        job.task.data["point"].tolist(),
        len(owners),
        fit.objective,
        job.fit * (solution.problem.loss != "linear"),
    ]
    return {
        "group": hashlib.sha256(repr(basis).encode()).hexdigest()[:8],
        "free": " ".join(solution.stderr),
        "n": n,
        "rms": (total / len(owners)) ** 0.5,
        "held_out_rms": fit.held_out,
        "aicc": aicc(total, n, len(solution.free)),
    }


def of_fit(job: Job, fit: Fit) -> Tables:
    head, free = _head(job), len(fit.solution.free)
    warnings = list(dict.fromkeys([*fit.solution.warnings, *fit.warnings, *job.inherited]))
    used = np.isin(job.task.data["point"], [point for r in fit.residuals for point in r.points])
    record = {
        "cas": cas_of(job.system),
        "status": "warning" if warnings else "ok",
        "message": "\n".join(warnings),
        "objective": fit.objective,
        "n": int(used.sum()),
        "options": json.dumps(job.task.options.own),
        "uncertainty": "" if not free else "linear" if fit.solution.samples is None else "bootstrap",
        "degrees_of_freedom": fit.solution.freedom,
        "sum_of_squares": fit.solution.sum_of_squares,
        "vapor_pressures": "\n".join(
            f"{c.name}: {c.vapor_pressure}" for c in fit.compounds if c.vapor_pressures
        ),
        "sources": "\n".join(sorted(set(job.task.data["source"][used].tolist()))),
        "compounds": json.dumps([compound.to_record() for compound in fit.compounds]),
    }
    return {
        "fits": [head | record | fit.validity],
        "parameters": [head | row for row in _parameters(fit)],
        "covariance": [{"fit": job.fit} | row for row in _covariance(fit)],
        "statistics": [
            head
            | _statistics(r)
            | {"sigma": r.rmse * (n / (n - free)) ** 0.5 if (n := len(r.points)) > free else None}
            for r in fit.residuals
        ],
        "residuals": [
            {
                "fit": job.fit,
                "variable": r.variable,
                "point": point,
                "measured": measured,
                "calculated": calculated,
            }
            for r in fit.residuals
            for point, measured, calculated in zip(*(array.tolist() for array in r[1:]), strict=True)
        ],
        "volatility": [head | fit.volatility | {"evidence": EVIDENCE[job.task.model]}]
        if fit.volatility
        else [],
        "samples": [
            {"fit": job.fit, "sample": k, "parameter": label, "value": value}
            for k, sample in enumerate(() if fit.solution.samples is None else fit.solution.samples.tolist())
            for label, value in zip(fit.solution.stderr, sample, strict=True)
        ],
        "distances": [
            {
                "fit": job.fit,
                "point": point,
                "distance": distance,
                "limit": limit,
                "within": distance <= limit,
            }
            for point, distance, limit in zip(*(array.tolist() for array in fit.distances or ()), strict=True)
        ],
        "ranking": [] if fit.held_out is None else [head | _ranking(job, fit)],
        "derived": [head | entry._asdict() for entry in fit.derived],
        "comparison": [
            head | {"data": label} | _statistics(r) for label, found in fit.checks.items() for r in found
        ],
    }
