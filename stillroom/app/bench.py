"""One open study: its latest results, the work under way, and what can be undone."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from regress.common import InputError, Outcome, Row
from stillroom.app import jobs
from stillroom.app.changes.files import EMPTY_STUDY, Change, Conflict, StudyFiles
from stillroom.app.engine import Engine, Stopped
from stillroom.app.pages import Pages
from stillroom.results import Results, load
from stillroom.study import bundle


class Bench:
    def __init__(self, study: Path, engine: Engine) -> None:
        self.files, self.engine = StudyFiles(study), engine
        self.pages: Pages | None = None
        """Of the latest results."""
        self.version = 0
        """Counts the results."""
        self._made = self._tried = ""
        """The revisions of the files that the results are of, and that were last run."""
        self._error = self._doing = ""
        self._history: list[Change] = []
        self._lock = threading.Lock()

    def open(self) -> None:
        """Show any stored results at once, and bring them up to date meanwhile."""
        with suppress(InputError, OSError):
            self._show(load(self.files.base / self.files.study().out))
        if self.files.path.exists():
            self._lock.acquire()
            self._doing = "Checking the results against the files"
            threading.Thread(target=self._first_run, daemon=True).start()

    def _first_run(self) -> None:
        try:
            self._run()
        finally:
            self._doing = ""
            self._lock.release()

    def state(self) -> Row:
        doing, made, tried, revision = self._doing, self._made, self._tried, self.files.revision()
        exists = self.files.path.exists()
        return {
            "study": str(self.files.path),
            "folder": str(self.files.base.absolute()),
            "exists": exists,
            "revision": revision,
            "version": self.version,
            "empty": self.pages is None,
            "busy": {"doing": doing, **self.engine.progress._asdict()} if doing else None,
            "current": made == revision,
            # Not by a change of ours, which may have begun while the files were read.
            "changed": exists and not doing and not self._doing and tried != revision,
            "error": self._error if tried == revision else "",
            "undo": self._history[-1].words if self._history else "",
        }

    @contextmanager
    def _working(self, doing: str, revision: str | None = None) -> Iterator[None]:
        """`revision` is that of the files as the asking page last saw them."""
        if not self._lock.acquire(blocking=False):
            raise Conflict("Other work is under way. Wait for it, or cancel it.")
        try:
            if revision is not None and revision != self.files.revision():
                cause = "The study's files have changed since this page showed them"
                raise Conflict(
                    f"{cause}, so nothing was done. Look again, and repeat it if you still want to."
                )
            self._doing = doing
            yield
        finally:
            self._doing = ""
            self._lock.release()

    def _show(self, results: Results | None) -> None:
        self._made = ""  # until the run has ended well
        self.pages = None if results is None else Pages(results, self.pages)
        self.version += 1

    def _show_early(self, results: Results) -> None:
        self._show(results)
        self.shown().draw_ahead()

    def _run(self) -> Exception | None:
        """Returns what stopped it, which the state also tells."""
        revision, failure = self.files.revision(), None
        try:
            study = self.files.study()
            if not study.data and not study.fit:
                self._show(None)
            elif stored := self.engine.call(jobs.run, self.files.path, early=self._show_early):
                self._show(stored)
            self._made = revision
        except (InputError, Stopped) as error:
            failure = error
        self._tried, self._error = revision, str(failure or "")
        return failure

    def run(self) -> None:
        with self._working("Running the study"):
            self._run()

    def start(self, example: bool) -> None:
        with self._working("Starting the study"):
            if self.files.path.exists():
                raise Conflict(f"{self.files.path} exists already.")
            if example:
                bundle.copy_to(self.files.base, self.files.path.name)
            else:
                Change("start", {self.files.path: (None, EMPTY_STUDY)}).apply()
            self._run()

    def change(self, revision: str, make: Callable[[], Change]) -> Change:
        """The files are written first, so that nothing is lost if the run does not end."""
        with self._working("Refitting", revision):
            (change := make()).apply()
            self._history.append(change)
            state, version = (self._tried, self._error), self.version
            if isinstance(failure := self._run(), InputError) and change.tentative:
                change.reversed().apply()
                self._history.pop()
                self._tried, self._error = state
                if self.version != version:  # it failed only as the results were written
                    self._run()
                raise InputError(f"{failure}\nNothing was changed.")
            return change

    def undo(self, revision: str) -> Change:
        with self._working("Undoing", revision):
            if not self._history:
                raise Conflict("There is nothing to undo.")
            (change := self._history[-1].reversed()).apply()
            self._history.pop()
            self._run()
            return change

    def work(self, doing: str, function: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """In the engine, and without changing anything."""
        with self._working(doing):
            return self.engine.call(function, *arguments)

    def cancel(self) -> None:
        if self._doing:
            self.engine.cancel()

    def shown(self) -> Pages:
        if (pages := self.pages) is None:
            raise Conflict("The study has no results yet.")
        return pages

    def current(self) -> Results:
        """Refuses results that the files have outdated."""
        if self._made != self.files.revision():
            raise Conflict(
                "The results are not those of the study's files as they are now. Run the study first."
            )
        return self.shown().results
