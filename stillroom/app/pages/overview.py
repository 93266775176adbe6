"""A study at a glance: what needs attention, and each system with its expected error."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from regress.common import Row, plural
from regress.core import SEVERITIES
from regress.core.findings import CODES, MISREAD
from stillroom.store.tables import Tables, rows_of
from stillroom.views import filters
from stillroom.views.audit import STATUSES

SUBJECTS = {"file": "file", "fit": "fit", "dataset": "data set", "point": "point"}  # the weightiest first


def leading(fits: Iterable[Row]) -> list[Row]:
    """A system's fits, with that first which stands for it: `auto`'s, or else the first that has an expected error."""
    return sorted(
        fits,
        key=lambda fit: (
            fit["status"] == "failed",
            fit["model"] != "auto",
            fit["expected_error_percent"] is None,
        ),
    )


def as_asked(results: Tables, *columns: str) -> list[Row]:
    """Rows of `fits`, with each model as the user named it."""
    rows, models = rows_of(results, "fits", *columns), filters.as_asked(results.fits).tolist()
    return [row | {"model": model} for row, model in zip(rows, models, strict=True)]


def _attention(results: Tables) -> list[Row]:
    """Findings of one severity, code and kind of subject go together. A misread set explains much, so it leads."""
    groups: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for row in rows_of(results, "findings"):
        subject = next((name for name in ("fit", "dataset", "point") if row[name]), "file")
        groups[row["severity"], subject, row["code"]].append(row)
    found = []
    for (severity, subject, code), rows in groups.items():
        count = len({(row["system"], row.get(subject) or row["message"]) for row in rows})
        example = f"{rows[0][subject]}: " if subject in ("fit", "dataset") else ""
        entry = {"severity": severity, "subject": subject, "code": code, "words": CODES.get(code, code)}
        entry |= {"count": plural(count, SUBJECTS[subject]), "example": example + rows[0]["message"]}
        order = -SEVERITIES.index(severity), code not in MISREAD, list(SUBJECTS).index(subject), -count
        found.append((order, entry | {"systems": sorted({row["system"] for row in rows} - {None, ""})}))
    return [entry for _, entry in sorted(found, key=lambda own: own[0])]


def overview(results: Tables) -> Row:
    counts = Counter((row["system"], row["status"]) for row in rows_of(results, "points", "system", "status"))
    fits, systems = defaultdict(list), []
    for row in as_asked(results, "fit", "system", "status", "expected_error_percent"):
        fits[row["system"]].append(row)
    for name in sorted({system for system, _ in counts} | fits.keys()):
        points = {status: counts[name, status] for status in STATUSES}
        keys = "fit", "model", "status", "expected_error_percent"
        systems.append(
            {"name": name, **points, "fits": [{key: own[key] for key in keys} for own in leading(fits[name])]}
        )
    files = rows_of(results, "files", "file", "sheet", "status", "n", "message")
    return {"attention": _attention(results), "systems": systems, "files": files}
