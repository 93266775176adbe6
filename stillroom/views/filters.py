"""Choosing rows of stored tables by what the user types."""

import re

import pandas as pd

from regress.common import InputError, some
from stillroom.store.tables import Tables


def _nothing(what: str, text: str, there: pd.Series) -> InputError:
    options = list(dict.fromkeys(there))
    verb = "is" if len(options) == 1 else "are"
    return InputError(f'no {what} matches "{text}"; there {verb}: {some(options, 15, "; ")}')


def _cas(name: str) -> str:
    """Of a name that the results do not have: furfural may be there as furan-2-carbaldehyde."""
    from curation.chemistry.identity import identify, is_known

    return (identify(name).cas or "?") if name and is_known(name) else "?"


def names_in(text: str, compounds: pd.DataFrame) -> list[str]:
    """The stored names, in lower case, of the components in `A + B`, however the input files wrote them."""
    known: dict[str, str] = {}
    for column in ("taken_for", "cas", "given", "name"):
        known.update(zip(map(str.lower, compounds[column]), map(str.lower, compounds["name"]), strict=True))
    parts = [part.strip().lower() for part in re.split(r"(?<!\()\+(?![)/-])", text)]
    return [known.get(part) or known.get(_cas(part), part) for part in parts]


def means(text: str, system: str, compounds: pd.DataFrame) -> bool:
    """Whether a study's `A + B` is this system. For a compound in ethanol + water, the compound alone will do."""
    named, members = names_in(text, compounds), system.lower().split(" + ")
    return set(named) == set(members) or [*named, "ethanol", "water"] == members


def by_system(rows: pd.DataFrame, text: str | None, compounds: pd.DataFrame) -> pd.DataFrame:
    """`A + B` is that system, in either order. One name is every system that has the compound."""
    if text is None:
        return rows
    wanted = set(names_in(text, compounds))
    members = {system: set(system.lower().split(" + ")) for system in rows["system"].unique()}
    exact = [system for system, names in members.items() if names == wanted and len(wanted) > 1]
    found = exact or [system for system, names in members.items() if wanted <= names]
    if not found:
        raise _nothing("system", text, rows["system"])
    return rows[rows["system"].isin(found)]


def all_systems(results: Tables) -> pd.DataFrame:
    systems = pd.concat([results.points[["system"]], results.fits[["system"]]])
    return systems.drop_duplicates().sort_values("system")


def one_system(results: Tables, text: str) -> str:
    names = by_system(all_systems(results), text, results.compounds).system.tolist()
    names = [name for name in names if [name.lower()] == names_in(text, results.compounds)] or names
    if len(names) > 1:
        raise InputError(f'"{text}" is in several systems; choose one of: {"; ".join(names)}')
    return str(names[0])


def by_text(rows: pd.DataFrame, column: str, text: str | None, whole: bool = False) -> pd.DataFrame:
    """Rows whose column is `text`, or else, unless `whole`, contains it."""
    if text is None:
        return rows
    lower = rows[column].str.lower()
    found = lower == text.lower()
    if not found.any() and not whole:
        found = lower.str.contains(text.lower(), regex=False)
    if not found.any():
        raise _nothing(column, text, rows[column])
    return rows[found]


def of_auto(table: pd.DataFrame) -> pd.Series:
    """A fit of `auto` is stored as one of NRTL, and only it has a prior among its options."""
    return table.options.str.contains('"prior"', na=False)


def as_asked(table: pd.DataFrame) -> pd.Series:
    """The model of each fit as the user named it."""
    return table.model.mask(of_auto(table), "auto")


def fits(
    table: pd.DataFrame, compounds: pd.DataFrame, fit: str | None, model: str | None, system: str | None
) -> pd.DataFrame:
    if table.empty:
        raise InputError("these results hold no fits; make some with `stillroom fit` or `stillroom run`")
    table = by_text(table, "fit", fit)
    if model == "auto" and (chose := of_auto(table)).any():
        table, model = table[chose], None
    return by_system(by_text(table, "model", model, whole=True), system, compounds)
