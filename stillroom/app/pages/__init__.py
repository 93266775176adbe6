"""What the page asks to see of one run's results."""

import threading
from contextlib import suppress
from functools import cached_property

from pydantic import Field

from regress.common import InputError, Row
from stillroom.app.pages import plots
from stillroom.app.pages.overview import overview
from stillroom.app.pages.system import System, suggestions
from stillroom.results import Results
from stillroom.study.strict import Strict
from stillroom.views.diagrams import suggested
from stillroom.views.diagrams.units import Units

KEPT = 8  # systems


class Wish(Strict):
    """Where a fit's predictions matter, in the units that are shown."""

    T: list[float] = Field(default=[], max_length=2)
    P: list[float] = Field(default=[], max_length=2)
    x1: list[float] = Field(default=[], max_length=2)


class View(Strict):
    system: str
    units: dict[str, str] = {}
    fits: list[str] | None = None
    """Those to draw, of which the first gets its ranges; by default the usual ones."""
    diagram: str | int = 0
    """Its title, or its place in the list."""
    suggest: Wish | None = None


class Pages:
    def __init__(self, results: Results, before: "Pages | None") -> None:
        self.results, self.before, self._systems = results, before, dict[str, System]()
        self._lock: threading.Lock = before._lock if before else threading.Lock()
        self._last: tuple[View, Row] | None = None
        self._next: View | None = None
        if before:
            before.before = None

    @cached_property
    def overview(self) -> Row:
        return overview(self.results)

    def _system(self, name: str) -> System:
        found = self._systems.pop(name, None) or System(self.results, name)
        self._systems = dict(list(self._systems.items())[1 - KEPT :]) | {name: found}
        return found

    def system(self, view: View) -> Row:
        with self._lock:
            if not self._last or self._last[0] != view:
                self._last = view, self._page(view, Units(view.units))
                # The page will ask for it by its title from now on.
                self._next = view.model_copy(update={"diagram": self._last[1]["diagram"] or 0})
            return self._last[1]

    def draw_ahead(self) -> None:
        """What was last shown of the results before, which the page is about to ask for."""
        if self.before and self.before._next:
            with suppress(Exception):  # it will be told, if it does ask
                self.system(self.before._next)

    def _page(self, view: View, units: Units) -> Row:
        system, before = self._system(view.system), self.before._system(view.system) if self.before else None
        if not system.rows and not system.records:
            raise InputError(f'the study has no system "{view.system}"')
        there = {record["fit"] for record in system.records}
        fits = [fit for fit in view.fits or () if fit in there] or system.usual_fits()
        sheet = system.sheet(units, fits)
        listed = dict(sheet.diagrams)
        advice: Row | None = None
        if view.suggest and fits:
            ends = {name: [units.of(name).to_si(v) for v in own] or None for name, own in view.suggest}
            try:
                found = self.results.suggest(fit=fits[0], T=ends["T"], P=ends["P"], x1=ends["x1"])
            except InputError as error:
                advice = {"refusal": str(error)}
            else:
                diagram, advice = suggested.diagram(sheet.canvas, found), suggestions(found, units)
                listed[diagram.title] = diagram
        titles = list(listed)
        title = view.diagram if isinstance(view.diagram, str) else next(iter(titles[view.diagram :]), "")
        title = title if title in listed else next(iter(titles), "")
        panels = sheet.panels(title) if title in sheet.diagrams else listed[title].draw() if title else []
        moved = before and any(
            before.values.get(fit, own) != own for fit, own in system.values.items() if fit in fits
        )
        old = before.sheet(units, fits).panels(title) if before and moved else []
        return {
            "system": view.system,
            "diagrams": titles,
            "diagram": title,
            "remark": listed[title].remark if title else "",
            "figure": plots.figure(panels, old) if panels else None,
            "points": system.points(sheet.canvas),
            "sources": system.sources(),
            "fits": system.fits(units, before),
            "drawn": fits,
            "models": system.models(),
            "suggestions": advice,
        }
