"""How files were understood, as text."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from curation.chemistry.identity import Identity
from curation.kinds import MEASURED, UNCERTAINTIES
from curation.readers.sheet import Account, Reading, Record
from regress.common import plural, some
from regress.core import quantity
from stillroom.views.text import table, wrapped

MOST_BLOCKS = 12  # of one sheet


def _compound(identity: Identity) -> str:
    other = (
        f"{identity.taken_for}, "
        if identity.taken_for and identity.taken_for.lower() != identity.given.lower()
        else ""
    )
    return f"{identity.given} ({other}{identity.cas or 'not recognised'})"


def _first_rows(records: Sequence[Record]) -> Iterator[str]:
    for (kind, components), group in groupby(records, lambda record: (record.kind, record.components)):
        own = list(group)
        names = [name for name in (*MEASURED, *UNCERTAINTIES) if any(name in record.values for record in own)]
        units = (quantity(name.removeprefix("u_")).unit for name in names)
        header = [f"{name} [{unit}]" if unit else name for name, unit in zip(names, units, strict=True)]
        yield wrapped(f"{kind}: {' + '.join(map(_compound, components))}, first rows", 4)
        rows = [[r.row, *(f"{r.values[name]:.6g}" if name in r.shown else "" for name in names)] for r in own]
        yield from (f"  {line}" for line in table(["row", *header], rows).splitlines())
        for faults, alike in groupby(own, lambda record: "; ".join(record.faults)):
            numbers = [record.row for record in alike]
            yield from [wrapped(f"rejected in row {some(numbers, 5)}: {faults}", 4)] if faults else []


def _block(account: Account) -> Iterator[str]:
    first, last = account.rows
    if account.columns:
        yield f"  Row {first}" if first == last else f"  Rows {first} to {last}"
        width = min(max(len(own.header) for own in account.columns), 44)
        yield from (f"    {header:{width}}  {meaning}" for header, meaning, _ in account.columns)
    yield from _first_rows(account.records)


def _not_shown(reading: Reading) -> Iterator[str]:
    """What the first rows give no hint of."""
    shown = [record for account in reading.accounts[:MOST_BLOCKS] for record in account.records]
    if more := len(set(reading.points["written"]) - {record.components for record in shown}):
        yield f"  ... and {plural(more, 'more system')}"
    rejected = [
        row for row, fault in zip(reading.points["row"], reading.points["fault"], strict=True) if fault
    ]
    if len(rejected) > sum(bool(record.faults) for record in shown):
        said = f"rejected in all: {plural(len(rejected), 'point')}, in row {some(list(dict.fromkeys(rejected)), 10)}"
        yield wrapped(f"{said}; after a run, `stillroom audit` gives the reasons")


def text(reading: Reading) -> Iterator[str]:
    place = f"{reading.file} [{reading.sheet}]" if reading.sheet else reading.file
    yield f"{place}: {plural(len(reading.points), 'point') if reading.status == 'read' else reading.status}"
    for account in reading.accounts[:MOST_BLOCKS]:
        yield from _block(account)
    if len(reading.accounts) > MOST_BLOCKS:
        yield f"  ... and {plural(len(reading.accounts) - MOST_BLOCKS, 'more block')}"
    if reading.status != "read":
        yield f"  {reading.message}"
        return
    yield from _not_shown(reading)
    yield from (wrapped(f"warning: {said}") for said in reading.warnings)
    yield from (wrapped(f"note: {said}") for said in reading.notes)
