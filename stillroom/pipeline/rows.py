"""Points and fits as rows of the result tables."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa

from curation.chemistry.identity import Identity
from curation.judge import Judge
from curation.kinds import MEASURED, UNCERTAINTIES
from curation.points import LABELS, Points, positions
from curation.readers.sheet import CONDITIONS, Reading
from curation.systems import Order, name_of
from regress.common import Array, Row
from regress.core import ERROR, NOTE, SEVERITIES, WARNING, Finding, note, quantity, span, warning, worst
from regress.fits import MODELS
from regress.fits.base import Fit
from regress.inference.ranking import aicc
from regress.observations.base import Comparison, among
from stillroom.pipeline.planning.jobs import Job
from stillroom.store import schema
from stillroom.store.tables import as_findings

Rows = dict[str, list[Row]]
"""By table."""
POINT_STATUS = {NOTE: "accepted", WARNING: "flagged", ERROR: "rejected"}
FIT_STATUS = {NOTE: "ok", WARNING: "warning", ERROR: "failed"}
COPIED = ("file", "sheet", "row", "system", "weight", "extra", *LABELS)


def _worst_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(dict.fromkeys(findings), key=lambda finding: -SEVERITIES.index(finding.severity))


def _findings(findings: Iterable[Finding], **about: str) -> list[Row]:
    return [vars(finding) | about for finding in _worst_first(findings)]


def _cas(components: Order) -> str:
    return " + ".join(component.cas or "unknown" for component in components)


def _verdict(findings: Sequence[Finding], prefix: str = "") -> Row:
    ordered = _worst_first(findings)
    reason = " ".join(f"Also ({f.code}): {f.message}" if k else f.message for k, f in enumerate(ordered))
    status, rule = POINT_STATUS[worst(findings)], ordered[0].code if ordered else ""
    return {f"{prefix}status": status, f"{prefix}rule": rule, f"{prefix}reason": reason}


def _zipped(names: Sequence[str], columns: Iterable[Array]) -> list[Row]:
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _compound(own: Identity, used: Identity) -> tuple[str, ...]:
    return own.given, used.name, own.cas or "", own.taken_for or "", own.formula or ""


def _compound_row(entry: tuple[str, ...]) -> Row:
    return dict(zip(schema.TABLES["compounds"].names, entry, strict=True))


def of_identity(identity: Identity) -> Row:
    return _compound_row(_compound(identity, identity))


def _compounds(points: Points) -> list[Row]:
    """Each spelling, with what it was taken for."""
    found = set()
    for group in points.split(map(id, points["written"])).values():
        for own, used in product(group.at(0, "written"), group.components):
            if own.given and (own == used or len(group.components) == 1):
                found.add(_compound(own, used))
    return [_compound_row(entry) for entry in sorted(found)]


def _ranges(points: Points) -> dict[str, float]:
    """Those of x1 and x2 cover every liquid."""
    x = {
        name: np.concatenate([points[name + liquid] for liquid in ("", "_I", "_II")]) for name in ("x1", "x2")
    }
    return span(T=points["T"], P=points["P"], **x)


def table_of(points: Points) -> pa.Table:
    """The `points` table. It may be long, so it is made by columns."""
    names = [*COPIED, *(name for name in (*MEASURED, *UNCERTAINTIES) if name in points.measured)]
    columns = {name: points[name] for name in names} | {"cas": np.empty(len(points), object)}
    for name in set(names) - {*COPIED, *CONDITIONS}:
        columns[name][points["raw"] == 1] = np.nan
    for rows in positions(map(id, points["components"])).values():
        columns["cas"][rows] = _cas(points.at(rows[0], "components"))
    for prefix, name in (("", "findings"), ("overruled_", "overruled")):
        for findings, rows in positions(points[name]).items():
            for key, text in _verdict(findings, prefix).items() if findings is not None else ():
                if key not in columns:
                    columns[key] = np.empty(len(points), object)
                columns[key][rows] = text
    return schema.of_columns("points", columns, len(points))


def of_verdicts(points: Points, judge: Judge) -> Rows:
    """What curation gives beside the points themselves."""
    findings, datasets = [], []
    told = points.where(points["findings"].astype(bool) | points["overruled"].astype(bool))
    for point, system, own, overruled in told.tuples("point", "system", "findings", "overruled"):
        earlier = (note(finding.code, f"Overruled: {finding.message}") for finding in overruled or ())
        findings += _findings((*own, *earlier), point=point, system=system)
    sets = points.where(points["possible"]).by("system", "kind", "dataset")
    for key, members in sorted({(own.system, own.kind, own.at(0, "dataset")): own for own in sets}.items()):
        columns, own = judge.datasets.get(key, ({}, []))
        findings += _findings(own, dataset=key[2], system=key[0])
        head = {name: members.at(0, name) for name in ("dataset", "kind", "system", "source", "series")}
        counts = {"n": len(members), "n_flagged": members.flagged.sum(), "n_rejected": (~members.kept).sum()}
        datasets.append(head | counts | _ranges(members) | columns)
    return {"datasets": datasets, "findings": findings, "pairs": judge.pairs, "compounds": _compounds(points)}


def of_readings(readings: Sequence[Reading]) -> Rows:
    names = ("file", "sheet", "sha256", "status", "message")
    files = [{name: getattr(r, name) for name in names} | {"n": len(r.points)} for r in readings]
    unread = [{"file": r.file, "property": p, "n": n} for r in readings for p, n in r.unsupported.items()]
    places = (f"{r.file} [{r.sheet}]" if r.sheet else r.file for r in readings)
    doubts = [
        warning("reading", f"{place}: {text}")
        for place, r in zip(places, readings, strict=True)
        for text in r.warnings
    ]
    return {"files": files, "unsupported": unread, "findings": list(map(vars, doubts))}


def _head(job: Job) -> Row:
    return {
        "fit": job.fit,
        "model": MODELS[job.task.model].stored_as or job.task.model,
        "system": name_of(job.components),
    }


def _record(job: Job, findings: Iterable[Finding], columns: Row) -> Rows:
    """A fit's row and its findings, which make its status and its message."""
    head, findings = _head(job), _worst_first([*findings, *job.task.doubts])
    message = "\n".join(" ".join(f.message.splitlines()) for f in findings if f.severity != NOTE)
    verdict = {"cas": _cas(job.components), "status": FIT_STATUS[worst(findings)], "message": message}
    rows = _findings(findings, fit=job.fit, system=head["system"])
    return {"fits": [head | verdict | columns], "findings": rows}


def of_failure(job: Job, cause: Finding) -> Rows:
    return _record(job, [cause], {"n": 0})


def of_copy(job: Job, rows: Rows) -> Rows:
    """A bank's fit, with what is said of taking it."""
    own = _record(job, as_findings(rows["findings"]), {})
    return rows | own | {"fits": [rows["fits"][0] | own["fits"][0]]}


def of_compounds(jobs: Iterable[Job], known: Sequence[Row]) -> list[Row]:
    """Those that were looked up in a bank, and that no point names."""
    named = {row["name"] for row in known}
    found = {
        _compound(own, own) for job in jobs if job.borrowed for own in job.components if own.name not in named
    }
    return [_compound_row(entry) for entry in sorted(found)]


def _statistics(comparison: Comparison) -> Row:
    numbers = {"n": len(comparison.points), "rmse": comparison.rmse, "aae_percent": comparison.aae_percent}
    return {"variable": comparison.variable, "unit": quantity(comparison.variable).unit, **numbers}


def _sigma(comparison: Comparison, free: int) -> float | None:
    n = len(comparison.points)
    return comparison.rmse * (n / (n - free)) ** 0.5 if n > free else None


def _parameters(fit: Fit) -> Iterator[Row]:
    stderr = fit.solution.stderr
    for p in fit.solution.parameters:
        for way in [p.indices, p.indices[::-1]] if p.symmetric else [p.indices]:
            i, j = [*(index + 1 for index in way), None, None][:2]
            numbers = {"value": float(p.value), "stderr": stderr.get(p.label)}
            yield {"parameter": p.name, "i": i, "j": j, "unit": p.unit, "fixed": p.fixed, **numbers}


def _covariance(fit: Fit) -> Iterator[Row]:
    matrix, stderr = fit.solution.covariance, fit.solution.stderr
    for (i, first), (j, second) in product(enumerate(stderr), repeat=2):
        value, scale = float(matrix[i, j]), stderr[first] * stderr[second]
        numbers = {"covariance": value, "correlation": value / scale if scale else None}
        yield {"parameter_1": first, "parameter_2": second, **numbers}


def _ranking(job: Job, fit: Fit) -> Row:
    solution, owners = fit.solution, fit.solution.problem.points
    n, total = len(np.unique(owners)), solution.sum_of_squares
    # Sums of squares compare only for the same points and objective. A robust loss has a scale of its own.
    scale = "" if solution.problem.loss == "linear" else job.fit
    basis = [job.task.data["point"].tolist(), len(owners), fit.objective, scale]
    return {
        "group": hashlib.sha256(repr(basis).encode()).hexdigest()[:8],
        "free": " ".join(solution.stderr),
        "n": n,
        "rms": (total / len(owners)) ** 0.5,
        "held_out_rms": fit.held_out,
        "aicc": aicc(total, n, len(solution.free)),
    }


def _fields(record: Any) -> Row:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def of_fit(job: Job, fit: Fit) -> Rows:
    solution, head, own = fit.solution, _head(job), {"fit": job.fit}
    used = among(job.task.data["point"], (c.points for c in fit.comparisons))
    method = "linear" if solution.samples is None else "bootstrap"
    record = {
        "objective": fit.objective,
        "n": int(used.sum()),
        "options": json.dumps(fit.options or job.task.options.own),
        "uncertainty": method if solution.free else "",
        "degrees_of_freedom": solution.freedom,
        "sum_of_squares": solution.sum_of_squares,
        "vapor_pressures": "\n".join(f"{c.name}: {e}" for c in fit.system for e in c.vapor_pressures[:1]),
        "sources": "\n".join(sorted(set(job.task.data["source"][used].tolist()))),
        "compounds": json.dumps(list(fit.system), default=_fields),
        "ranges": json.dumps([own._asdict() for own in fit.ranges]),
    }
    if fit.trust:
        record |= {
            "expected_error_percent": fit.trust.expected_percent,
            "trust": json.dumps(fit.trust, default=_fields),
        }
    labels, samples = list(solution.stderr), [] if solution.samples is None else solution.samples.tolist()
    return _record(job, [*solution.findings, *fit.findings], record | fit.validity) | {
        "parameters": [head | row for row in _parameters(fit)],
        "covariance": [own | row for row in _covariance(fit)],
        "statistics": [head | _statistics(c) | {"sigma": _sigma(c, len(labels))} for c in fit.comparisons],
        "residuals": [
            {
                "fit": job.fit,
                "variable": c.variable,
                "point": point,
                "measured": measured,
                "calculated": found,
            }
            for c in fit.comparisons
            for point, measured, found in zip(*(column.tolist() for column in c[1:]), strict=True)
        ],
        "volatility": [head | fit.volatility] if fit.volatility else [],
        "samples": [
            own | {"sample": k, "parameter": label, "value": value}
            for k, sample in enumerate(samples)
            for label, value in zip(labels, sample, strict=True)
        ],
        "distances": [
            own | row | {"within": row["distance"] <= row["limit"]}
            for row in _zipped(("point", "distance", "limit"), fit.distances or ())
        ],
        "ranking": [] if fit.held_out is None else [head | _ranking(job, fit)],
        "derived": [head | entry._asdict() for entry in fit.derived],
        "comparison": [
            head | {"data": label} | _statistics(c) for label, found in fit.checks.items() for c in found
        ],
    }
