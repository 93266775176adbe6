"""The user's verdicts, as changes of the override file."""

from collections import Counter
from typing import Literal

from regress.common import InputError, Row, plural
from stillroom.app.changes.files import Change, StudyFiles
from stillroom.store.tables import Tables, about, rows_of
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


def _is_about(entry: Row, verdict: Verdict, results: Tables) -> bool:
    """Whether an entry of the file is for the verdict's source and system, however it spells them."""
    if not verdict.source or not (text := entry.get("source", "").strip()):
        return False
    points = results.points
    if text != verdict.source and (
        text.lower() not in verdict.source.lower() or (points.source == text).any()
    ):
        return False
    if not entry.get("system"):
        return set(points.system[points.source == verdict.source]) == {verdict.system}
    named, members = (
        set(filters.names_in(entry["system"], results.compounds)),
        verdict.system.lower().split(" + "),
    )
    return named == set(members) or (members[1:] == ["ethanol", "water"] and named == {members[0]})


def _chosen(verdict: Verdict, results: Tables) -> list[Row]:
    rows = rows_of(
        about(results, verdict.system), "points", "point", "system", "source", "rule", "overruled_rule"
    )
    if verdict.source:
        chosen = [row for row in rows if (row["system"], row["source"]) == (verdict.system, verdict.source)]
    else:
        wanted = set(verdict.points)
        chosen = [row for row in rows if row["point"] in wanted]
    if not chosen or (not verdict.source and len(chosen) < len(wanted)):
        raise InputError("pick points, or a source, among those that the system has now")
    impossible = sum("impossible" in (row["rule"], row["overruled_rule"]) for row in chosen)
    if impossible and verdict.action == "accept" and not verdict.source:
        cause = f"{plural(impossible, 'point')} of these cannot be accepted, for values that cannot be"
        raise InputError(f"{cause}; correct the file instead")
    return chosen


def change(files: StudyFiles, results: Tables, verdict: Verdict) -> Change:
    """An earlier verdict on the same points or source gives way."""
    if verdict.action != "withdraw" and not verdict.reason:
        raise InputError("give a reason, for whoever audits the study")
    ids = [row["point"] for row in _chosen(verdict, results)]
    old, document = files.document(path := files.overrides())
    replaced, gone, kept = set() if verdict.source and verdict.action != "withdraw" else set(ids), 0, 0
    for name in ("accept", "reject"):
        entries = document.entries(name)
        places = {
            k
            for k, own in enumerate(entries)
            if own.get("point") in replaced or _is_about(own, verdict, results)
        }
        document.remove(name, places)
        gone += len(places)
        kept += (name != verdict.action) * len({own.get("point") for own in entries} & set(ids) - replaced)
    what = f'the source "{verdict.source}"' if verdict.source else plural(len(ids), "point")
    if verdict.action == "withdraw":
        if not gone:
            advice = f"A verdict on a whole source is withdrawn for that source, or else in {path.name}"
            raise InputError(f"you have given no verdict on just {what}. {advice}")
        return Change(f"leave {what} to the rules", {path: (old, document.content())})
    targets = (
        [{"source": verdict.source, "system": verdict.system}]
        if verdict.source
        else [{"point": own} for own in ids]
    )
    for target in targets:
        document.append(verdict.action, target | {"reason": verdict.reason})
    remark = f"Your earlier verdict on {plural(kept, 'point')} of it still holds." if kept else ""
    return Change(f"{verdict.action} {what}", {path: (old, document.content())}, remark=remark)


def side_effects(before: Tables, after: Tables, verdict: Verdict) -> str:
    """The points that came into the fits or left them, beside those that the verdict names."""
    was, now = (
        {
            tuple(row.values())
            for row in rows_of(own, "points", "point", "source", "system", status="rejected")
        }
        for own in (before, after)
    )
    named, said = set(verdict.points), []
    for moved, words in ((now - was, "went out"), (was - now, "came back")):
        others = (
            own[2] for own in moved if own[0] not in named and own[1:] != (verdict.source, verdict.system)
        )
        for system, count in sorted(Counter(others).items()):
            said.append(
                f"{plural(count, 'other point')}{'' if system == verdict.system else f' of {system}'} {words}"
            )
    return f"As a result, {'; '.join(said)}." if said else ""
