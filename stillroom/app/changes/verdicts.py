"""The user's verdicts, as changes of the override file."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from regress.common import InputError, Row, plural
from stillroom.app.changes.files import Change, StudyFiles
from stillroom.store.tables import Tables, about, place, rows_of
from stillroom.study.editing import Document
from stillroom.study.strict import Strict
from stillroom.views import filters


class Verdict(Strict):
    action: Literal["accept", "reject", "withdraw"]
    """To withdraw one's verdict is to leave it to the rules."""
    system: str
    points: list[str] = []
    source: str | None = None
    """Stands for all its points of the system, also those that it gets later."""
    reason: str = ""


COLUMNS = ("point", "file", "sheet", "row", "system", "source", "rule", "overruled_rule")


def _chosen(verdict: Verdict, results: Tables) -> list[Row]:
    rows, wanted = rows_of(about(results, verdict.system), "points", *COLUMNS), set(verdict.points)
    if verdict.source:
        chosen = [row for row in rows if (row["system"], row["source"]) == (verdict.system, verdict.source)]
    else:
        chosen = [row for row in rows if row["point"] in wanted]
    if not chosen or (not verdict.source and len(chosen) < len(wanted)):
        raise InputError("pick points, or a source, among those that the system has now")
    impossible = sum("impossible" in (row["rule"], row["overruled_rule"]) for row in chosen)
    if verdict.action == "accept" and impossible >= (len(chosen) if verdict.source else 1):
        cause = f"{plural(impossible, 'point')} of these cannot be accepted"
        raise InputError(f"{cause}, for values that cannot be; correct the file instead")
    return chosen


def _names_source(entry: Row, verdict: Verdict, results: Tables) -> bool:
    """Whether an entry of the file is for the verdict's source and system, however it spells them."""
    text, source, system = entry.get("source", "").strip(), verdict.source or "", entry.get("system")
    if not text or not source:
        return False
    if entry.get("exact"):
        named = set(filters.names_in(system or "", results.compounds))
        return bool(text == source and named == set(verdict.system.lower().split(" + ")))
    points = results.points
    if text != source and (text.lower() not in source.lower() or (points.source == text).any()):
        return False
    if not system:
        return set(points.system[points.source == source]) == {verdict.system}
    return filters.means(system, verdict.system, results.compounds)


def _remove(document: Document, wanted: Callable[[Row], Any]) -> int:
    count = 0
    for name in ("accept", "reject"):
        document.remove(name, places := {k for k, own in enumerate(document.entries(name)) if wanted(own)})
        count += len(places)
    return count


def change(files: StudyFiles, results: Tables, verdict: Verdict) -> Change:
    """An earlier verdict on just these points, or just this source, gives way. A wider one is overruled, and stays."""
    if verdict.action != "withdraw" and not verdict.reason:
        raise InputError("give a reason, for whoever audits the study")
    rows, path = _chosen(verdict, results), files.overrides()
    (old, document), ids = files.document(path), {row["point"] for row in rows}
    what = f'the source "{verdict.source}"' if verdict.source else plural(len(ids), "point")

    def on_points(entry: Row) -> bool:
        return entry.get("point") in ids

    on_source = partial(_names_source, verdict=verdict, results=results)
    gone = _remove(
        document, (lambda own: own.get("exact") and on_source(own)) if verdict.source else on_points
    )
    if verdict.action != "withdraw":
        whole = {"source": verdict.source, "system": verdict.system, "exact": True}
        for target in (
            [whole] if verdict.source else [{"point": row["point"], "at": place(row)} for row in rows]
        ):
            document.append(verdict.action, target | {"reason": verdict.reason})
        return Change(f"{verdict.action} {what}", {path: (old, document.content())})
    if not gone and not _remove(document, on_source):
        if not (gone := _remove(document, on_points)):
            advice = f"A verdict on a whole source is withdrawn for that source, or else in {path.name}"
            raise InputError(f"you have given no verdict on just {what}. {advice}")
        what = f"{plural(gone, 'point')} of {what}"
    return Change(f"leave {what} to the rules", {path: (old, document.content())})


def side_effects(before: Tables, after: Tables, verdict: Verdict) -> list[str]:
    """What became otherwise than the verdict says, of its own points and of others."""
    old = {row["point"]: row for row in rows_of(before, "points", "point", "status", "weight")}
    named, moved, held, copies = set(verdict.points), Counter[tuple[str, bool]](), 0, False
    for row in rows_of(after, "points", "point", "system", "source", "status", "rule", "weight"):
        was, out = old.get(row["point"], row), row["status"] == "rejected"
        if row["point"] in named or (row["source"], row["system"]) == (verdict.source, verdict.system):
            held += row["rule"] == "override" and (
                verdict.action == "withdraw" or out != (verdict.action == "reject")
            )
        elif out != (was["status"] == "rejected"):
            moved[row["system"], out] += 1
        elif not out and was["weight"] == 0 and row["weight"] != 0:
            copies = True
    said = []
    for (system, out), count in sorted(moved.items()):
        where = "" if system == verdict.system else f" of {system}"
        said.append(
            f"As a result, {plural(count, 'other point')}{where} {'went out' if out else 'came back'}."
        )
    if copies:
        said.append("Mind that a copy of these data now counts in their place.")
    if held:
        said.append(f"Another verdict of yours still holds for {plural(held, 'point')}.")
    return said
