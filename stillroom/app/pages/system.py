"""One system's page: its points, sources, fits and diagrams."""

from collections import Counter, defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from curation.kinds import MEASURED
from regress.common import Row
from regress.core import COMPOSITIONS, SEVERITIES, numbered
from regress.fits import MODELS
from regress.fits.recipe import Scope
from stillroom.app.changes import trials
from stillroom.app.pages.overview import as_asked, leading
from stillroom.store.tables import Tables, about, label, place, rows_by_fit, rows_of
from stillroom.study.file import FitSpec
from stillroom.views import exporters
from stillroom.views.audit import STATUSES
from stillroom.views.diagrams import diagrams
from stillroom.views.diagrams.canvas import Canvas
from stillroom.views.diagrams.drawing import Axis, Diagram, Panel
from stillroom.views.diagrams.units import Units
from stillroom.views.suggest import KINDS
from stillroom.views.text import aae, number

TOLD = ("point", "file", "sheet", "row", "kind", "system", "source", "status", "rule", "reason")
PHASES = {"x1": "liquid", "y1": "vapour", "x1_I": "liquid I", "x1_II": "liquid II"}
OVERRULED = ("overruled_status", "overruled_rule", "overruled_reason")


class Sheet:
    """The diagrams of some fits in some units. Each is drawn once."""

    def __init__(self, tables: Tables, system: str, units: Units, fits: list[str]) -> None:
        self.canvas = Canvas(tables, system, units, fits, whole=True)
        self.diagrams: dict[str, Diagram] = diagrams(self.canvas)
        self._drawn: dict[str, list[Panel]] = {}

    def panels(self, title: str) -> list[Panel]:
        if title not in self._drawn:
            self._drawn[title] = self.diagrams[title].draw() if title in self.diagrams else []
        return self._drawn[title]


class System:
    def __init__(self, results: Tables, name: str) -> None:
        self.name, self.tables, self._sheets = name, about(results, name), dict[str, Sheet]()
        self.records = leading(as_asked(self.tables))
        self.rows = rows_of(self.tables, "points", *TOLD, *OVERRULED)

    def sheet(self, units: Units, fits: list[str]) -> Sheet:
        if (key := repr((units.chosen, fits))) not in self._sheets:
            self._sheets = {key: Sheet(self.tables, self.name, units, fits)}
        return self._sheets[key]

    @cached_property
    def values(self) -> dict[str, dict[str, float]]:
        """By fit and label."""
        rows = rows_by_fit(self.tables, "parameters")
        return {fit: {label(row): row["value"] for row in own} for fit, own in rows.items()}

    def usual_fits(self) -> list[str]:
        """The leading fit, and the first of each model that is no rival of it; of Tait's, one for each composition."""
        firsts: dict[object, str] = {}
        for record in (own for own in self.records if own["status"] != "failed"):
            scope = MODELS[record["model"]].scope
            kinds = {Scope.ACTIVITY: scope, Scope.COMPOSITION: record["fit"]}
            firsts.setdefault(kinds.get(scope, record["model"]), record["fit"])
        return list(firsts.values())

    def points(self, canvas: Canvas) -> Row:
        """A mixture's last fraction is the rest, and is left out."""
        frame, count = self.tables.points, self.name.count(" + ") + 1
        rest = {numbered(symbol, count - 1) for symbol in COMPOSITIONS}
        names = [name for name in MEASURED if name not in rest]

        def axis_of(name: str) -> Axis:
            return canvas.fraction(name, PHASES[name]) if name in PHASES else canvas.axis(name)

        values = frame[names].to_numpy(float)
        axes = {k: axis_of(names[k]) for k in np.flatnonzero(~np.isnan(values).all(axis=0))}
        shown = (axis.shown(values[:, k]).tolist() for k, axis in axes.items())
        columns = [[f"{value:.6g}" if value == value else "" for value in own] for own in shown]
        found = rows_of(self.tables, "findings", "point", "rival")
        rivals = {row["point"]: row["rival"] for row in reversed(found) if row["rival"]}  # the worst is first
        rows = [
            row
            | {"place": place(row), "values": [own[k] for own in columns], "rival": rivals.get(row["point"])}
            for k, row in enumerate(self.rows)
        ]
        return {"columns": [axis.label for axis in axes.values()], "rows": rows}

    def sources(self) -> list[Row]:
        counts = Counter((row["source"], row["status"]) for row in self.rows if row["system"] == self.name)
        sets = rows_of(self.tables, "datasets", "dataset", "source", "quality")
        said = defaultdict(list)
        for row in rows_of(self.tables, "findings", "dataset", "severity", "message"):
            said[row["dataset"]].append({"severity": row["severity"], "message": row["message"]})
        found = []
        for source in sorted({source for source, _ in counts}):
            own = [row for row in sets if row["source"] == source]
            qualities = sorted({f"{row['quality']:.2f}" for row in own if row["quality"] is not None})
            entry: Row = {status: counts[source, status] for status in STATUSES}
            entry |= {"source": source, "quality": " to ".join(dict.fromkeys(qualities[:1] + qualities[-1:]))}
            names = dict.fromkeys(row["dataset"] for row in own)
            found.append(entry | {"findings": [finding for name in names for finding in said[name]]})
        return found

    def models(self) -> list[str]:
        return trials.models_for({row["kind"] for row in self.rows}, self.name.split(" + "))

    def fits(self, units: Units, before: "System | None") -> list[Row]:
        parts = {
            name: rows_by_fit(self.tables, name)
            for name in ("parameters", "statistics", "findings", "ranking")
        }
        specs = [FitSpec.model_validate(own) for own in self.tables.metadata["options"].get("fit", [])]
        forms = {entry.name: entry.equation for entry in exporters.entries(self.tables, set(self.values))}
        found = []
        for record in self.records:
            fit = record["fit"]
            old = (
                before.values.get(fit, {})
                if before and before.values.get(fit) != self.values.get(fit)
                else {}
            )
            k, spec = next(trials.origins(specs, fit, self.name, self.tables), (0, None))
            held = [row["parameter"] for row in parts["parameters"][fit] if row["fixed"]]
            entry = {key: record[key] for key in ("fit", "model", "status", "n", "expected_error_percent")}
            entry |= {
                "label": fit.replace(f": {self.name}", "", 1),
                "range": _range(record, units),
                "parameters": [
                    _parameter(row, old)
                    for row in parts["parameters"][fit]
                    if row["value"] or not row["fixed"]
                ],
                "statistics": {row["variable"]: _statistic(row, units) for row in parts["statistics"][fit]},
                "findings": sorted(
                    parts["findings"][fit], key=lambda row: -SEVERITIES.index(row["severity"])
                ),
                "ranking": next(iter(parts["ranking"][fit]), None),
                "held": list(dict.fromkeys(held)) if spec and trials.can_be_freed(spec) else [],
                "removable": bool(spec) and len(specs[k].systems) == 1 and len(specs[k].expanded()),
                "uncertainty": record["uncertainty"],
                "form": forms.get(fit, []),
                "suggests": MODELS[record["model"]].scope is Scope.ACTIVITY and record["status"] != "failed",
            }
            found.append(entry)
        return found


def _range(record: Row, units: Units) -> str:
    names = [name for name in ("T", "P", "x1", "x2") if record[f"{name}_min"] is not None]
    ends = {name: dict.fromkeys([record[f"{name}_min"], record[f"{name}_max"]]) for name in names}
    return "; ".join(
        f"{name} {units.text(name, *own, form='.5g' if name == 'T' else '.4g')}" for name, own in ends.items()
    )


def _parameter(row: Row, old: dict[str, float]) -> Row:
    error = "held" if row["fixed"] else "undefined" if row["stderr"] is None else number(row["stderr"], 2)
    before = number(old[label(row)], 6) if label(row) in old and old[label(row)] != row["value"] else ""
    return {
        "label": label(row),
        "value": number(row["value"], 6),
        "error": error,
        "unit": row["unit"],
        "before": before,
    }


def _statistic(row: Row, units: Units) -> Row:
    rmse = (
        "-" if row["rmse"] is None else units.text(row["variable"], row["rmse"], form=".3g", difference=True)
    )
    # A share of T would be one of the kelvins, whatever the unit beside it.
    return {"rmse": rmse, "aae": "-" if row["variable"] == "T" else aae(row["variable"], row["aae_percent"])}


def suggestions(found: pd.DataFrame, units: Units) -> Row:
    """From `Results.suggest` for one fit."""
    first, rows = found.iloc[0], []
    fractions = [name for name in found if name[0] == "x"]
    for k, row in enumerate(found.to_dict("records"), 1):
        state = [
            units.text(name, row[name], form=".4g") if pd.notna(row[name]) else "" for name in ("T", "P")
        ]
        after = [number(row["P_after_percent"], 2), number(row["y_after"], 2), f"{row['gain_percent']:.0f}"]
        rows.append([k, KINDS[row["kind"]], *state, *(number(row[name]) for name in fractions), *after])
    span = units.text("T", first.T_min, first.T_max, form=".0f")
    widths = f"± {number(first.P_before_percent, 2)} % in P and ± {number(first.y_before, 2)} in y"
    return {
        "summary": f"From {span} the parameters of {first.fit} leave {widths}. Each row counts those above it.",
        "notes": first.note.splitlines(),
        "header": ["", "Measure", "T", "P", *fractions, "Then ± P %", "± y", "Narrower by %"],
        "rows": rows,
    }
