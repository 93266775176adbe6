"""The user's verdicts, as changes of the override file."""

import re
from collections import Counter
from typing import Literal

from regress.common import InputError, Row, plural
from stillroom.app.changes.files import Change, StudyFiles
from stillroom.store.tables import Tables, about, place, rows_of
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
SOLVENT = " + ethanol + water"


def _chosen(verdict: Verdict, results: Tables) -> list[Row]:
    rows, wanted = rows_of(about(results, verdict.system), "points", *COLUMNS), set(verdict.points)
    if verdict.source:
        chosen = [row for row in rows if (row["system"], row["source"]) == (verdict.system, verdict.source)]
    else:
        chosen = [row for row in rows if row["point"] in wanted]
    if not chosen or (not verdict.source and len(chosen) < len(wanted)):
        raise InputError("pick points, or a source, among those that the system has now")
    possible = [row for row in chosen if "impossible" not in (row["rule"], row["overruled_rule"])]
    if verdict.action == "accept" and len(possible) < (1 if verdict.source else len(chosen)):
        cause = f"{plural(len(chosen) - len(possible), 'point')} of these cannot be accepted"
        raise InputError(f"{cause}, for values that cannot be; correct the file instead")
    return possible if verdict.action == "accept" else chosen


def _whole_source(verdict: Verdict, results: Tables) -> Row | None:
    """The entry for the verdict's source and system; None if that might reach other points too.

    An entry takes enantiomers together, a compound also in ethanol + water, and a file's name in any folder.
    """
    if not verdict.source or re.search(r" \[.*]", verdict.system):  # a name with its key is none to look up
        return None
    compounds = rows_of(results, "compounds")
    formulas = {row["name"]: row["formula"] for row in compounds}

    def roughly(system: str) -> list[str]:
        return sorted(formulas.get(name) or name for name in system.removesuffix(SOLVENT).split(" + "))

    for source, system in {tuple(row.values()) for row in rows_of(results, "datasets", "source", "system")}:
        named = f"/{source}".endswith(f"/{verdict.source}")
        if (
            named
            and (source, system) != (verdict.source, verdict.system)
            and roughly(system) == roughly(verdict.system)
        ):
            return None
    # A compound that only its structure identifies is known by no other spelling than its file's.
    spelt = {row["name"]: row["given"] for row in compounds if row["name"] not in ("ethanol", "water")}
    spelt |= {row["name"]: row["name"] for row in compounds if row["given"].lower() == row["name"].lower()}
    system = " + ".join(spelt.get(name, name) for name in verdict.system.split(" + "))
    return {"source": verdict.source, "system": system}


def _is_about(entry: Row, source: str, system: str, results: Tables) -> bool:
    """Whether an entry of the file is for just this source and system, however it spells them."""
    if not (text := entry.get("source", "").strip()):
        return False
    points = results.points
    if text != source and (text.lower() not in source.lower() or (points.source == text).any()):
        return False
    if not entry.get("system"):
        return set(points.system[points.source == source]) == {system}
    return filters.means(entry["system"], system, results.compounds)


def change(files: StudyFiles, results: Tables, verdict: Verdict) -> Change:
    """An earlier verdict on the same points or source gives way."""
    withdrawn = verdict.action == "withdraw"
    if not withdrawn and not verdict.reason:
        raise InputError("give a reason, for whoever audits the study")
    rows, whole = _chosen(verdict, results), _whole_source(verdict, results)
    old, document = files.document(path := files.overrides())
    ids = {row["point"] for row in rows}

    def gives_way(entry: Row) -> bool:
        if "point" in entry:
            return entry["point"] in ids and (withdrawn or not whole)
        return bool(whole and _is_about(entry, whole["source"], verdict.system, results))

    gone = 0
    for name in ("accept", "reject"):
        document.remove(name, places := {k for k, own in enumerate(document.entries(name)) if gives_way(own)})
        gone += len(places)
    what = f'the source "{verdict.source}"' if verdict.source else plural(len(ids), "point")
    if withdrawn and not gone:
        advice = f"A verdict on a whole source is withdrawn for that source, or else in {path.name}"
        raise InputError(f"you have given no verdict on just {what}. {advice}")
    if withdrawn:
        return Change(f"leave {what} to the rules", {path: (old, document.content())})
    for target in [whole] if whole else [{"point": row["point"], "at": place(row)} for row in rows]:
        document.append(verdict.action, target | {"reason": verdict.reason})
    remark = (
        "It is written point by point, so as to reach no other system."
        if verdict.source and not whole
        else ""
    )
    return Change(f"{verdict.action} {what}", {path: (old, document.content())}, remark=remark)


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
