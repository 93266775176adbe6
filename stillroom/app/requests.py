"""What the page may ask. Each answer is a function of the bench and of the request's JSON, and gives JSON."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any

from curation.chemistry.identity import common_names
from curation.readers.limits import FILE_BYTES
from regress.common import InputError, Row
from stillroom.app import jobs
from stillroom.app.bench import Bench
from stillroom.app.changes import intake, trials, understanding, verdicts
from stillroom.app.changes.files import Change
from stillroom.app.pages import View
from stillroom.store.tables import rows_of
from stillroom.study.strict import Model, Strict, validate
from stillroom.views.diagrams.units import CHOICES, Units


class Export(Strict):
    format: str
    system: str | None = None
    model: str | None = None
    fit: str | None = None


class Shown(Strict):
    units: dict[str, str] = {}


class Asked:
    """A request's JSON, with the bytes of any file that came with it."""

    def __init__(self, given: Row, data: bytes = b"") -> None:
        self.given, self.data = dict(given), data
        self.revision, self.view = str(self.given.pop("revision", "")), self.given.pop("view", None)

    def read(self, model: type[Model]) -> Model:
        return validate(model, self.given, "the request")


def choices(bench: Bench, asked: Asked) -> Row:
    formats = {name: words for name, (_, words) in jobs.FORMATS.items()}
    lists = {
        "units": CHOICES,
        "meanings": understanding.MEANINGS,
        "compounds": common_names(),
        "formats": formats,
    }
    return lists | {"largest": FILE_BYTES}


def _after(bench: Bench, asked: Asked, change: Change, *remarks: str) -> Row:
    """With the system that the page shows, which saves it asking."""
    found: Row = {"done": change.words, "remarks": [own for own in (change.remark, *remarks) if own]}
    if asked.view and bench.pages:
        try:
            found["page"] = bench.pages.system(validate(View, asked.view, "the request"))
        except InputError:
            found["page"] = None  # it will ask, and be told why
    return found


def judge(bench: Bench, asked: Asked) -> Row:
    """A verdict can be withdrawn even from outdated results, since it may be what keeps the study from running."""
    verdict = asked.read(verdicts.Verdict)
    before = bench.shown().results if verdict.action == "withdraw" else bench.current()
    change = bench.change(asked.revision, partial(verdicts.change, bench.files, before, verdict))
    return _after(bench, asked, change, *verdicts.side_effects(before, bench.shown().results, verdict))


def try_fit(bench: Bench, asked: Asked) -> Row:
    make = partial(trials.add, bench.files, bench.current(), asked.read(trials.Trial))
    return _after(bench, asked, bench.change(asked.revision, make))


def remove_fit(bench: Bench, asked: Asked) -> Row:
    make = partial(trials.remove, bench.files, bench.shown().results, asked.read(trials.Removal))
    return _after(bench, asked, bench.change(asked.revision, make))


def _understood(bench: Bench, asked: Asked) -> tuple[understanding.Upload, understanding.Understood]:
    units = Units(validate(Shown, {"units": asked.given.pop("units", {})}, "the request").units)
    upload, study = asked.read(understanding.Upload), bench.files.study()
    at = intake.place(bench.files, study, upload.name, asked.data)
    stored = intake.options_of(at)
    upload = upload.model_copy(update={"options": upload.options or stored})
    given = study, at.path, asked.data, upload, units
    found = bench.work(f"Reading {upload.name}", understanding.understand, *given)
    files = rows_of(bench.pages.results, "files", "file", "n") if bench.pages else []
    now = sum(row["n"] for row in files if row["file"] == at.path) if at.known else None
    found.shown.update(options=stored.model_dump(), differs=at.differs, points_now=now)
    return upload, found


def add(bench: Bench, asked: Asked) -> Row:
    upload, found = _understood(bench, asked)
    change = bench.change(asked.revision, partial(intake.change, bench.files, asked.data, upload, found))
    if not bench.state()["current"]:
        return _after(bench, asked, change) | {"systems": []}
    results, path = bench.shown().results, found.shown["path"]
    systems = results.points.system[results.points.file == path].unique().tolist()
    return _after(bench, asked, change, intake.overlap(results, path)) | {"systems": systems}


def export(bench: Bench, asked: Asked) -> Row:
    wanted = asked.read(Export)
    if wanted.format not in jobs.FORMATS:
        raise InputError(f'unknown format "{wanted.format}"; the formats are {", ".join(jobs.FORMATS)}')
    given = bench.current(), wanted.format, wanted.system, wanted.model, wanted.fit
    download = bench.work("Exporting", jobs.export, *given)
    return download._asdict() | {"content": base64.b64encode(download.content).decode()}


ANSWERS: dict[str, Callable[[Bench, Asked], Any]] = {
    "state": lambda bench, asked: None,  # every answer has it
    "choices": choices,
    "overview": lambda bench, asked: bench.shown().overview,
    "system": lambda bench, asked: bench.shown().system(asked.read(View)),
    "start": lambda bench, asked: bench.start(bool(asked.given.get("example"))),
    "run": lambda bench, asked: bench.run(),
    "cancel": lambda bench, asked: bench.cancel(),
    "undo": lambda bench, asked: _after(bench, asked, bench.undo(asked.revision)),
    "judge": judge,
    "try": try_fit,
    "remove": remove_fit,
    "read": lambda bench, asked: _understood(bench, asked)[1].shown,
    "add": add,
    "export": export,
}
WITH_FILES = ("read", "add")
"""Their body is a line of JSON, and then the file."""
