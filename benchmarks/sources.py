"""Binaries of the corpus that several sources measured, as cases: fit without one source, and predict that one."""

import zlib
from collections import defaultdict
from typing import NamedTuple

import pandas as pd
from common import corpus

import stillroom
from curation.points import SUSPECT

LEAST = 5  # points of mixtures, for a source to count
MOST = 8  # sources of one system that are left out in turn, so that ethanol + water does not decide
LOW, HIGH = 500, 3000  # kPa
OTHER_TABLES = ("excess_enthalpy", "gamma_inf", "lle_binary")


class Case(NamedTuple):
    key: str
    limit: int
    """Of the pressure, in kPa."""
    source: str
    sources: int
    seen: pd.DataFrame
    unseen: pd.DataFrame
    """With the column `sound`: whether curation, seeing all the sources, lets the row pass."""

    @property
    def tunes(self):
        return tunes(self.key)


def tunes(key):
    """Half of the systems set the priors and the rules. Their figures are those of the other half."""
    return zlib.crc32(key.encode()) % 2 == 0


def keys(table):
    return [" ".join(sorted(pair)) for pair in table.filter(like="inchi").to_numpy()]


def binaries():
    """By system: its rows, with y wherever the corpus has it."""
    table, with_y = (corpus(name) for name in ("binary_tpx", "binary_tpxy"))
    same = ["inchi_1", "inchi_2", "T_K", "P_kPa", "x1", "source"]
    table = table.merge(with_y[[*same, "y1"]].drop_duplicates(same), how="left", on=same)
    return dict(list(table.groupby(keys(table))))


def other_evidence():
    """By system: its enthalpies, limiting coefficients and solubilities."""
    found = defaultdict(list)
    for table in (corpus(name) for name in OTHER_TABLES):
        for key, rows in table.groupby(keys(table)):
            found[key].append(rows)
    return found


def mixtures(rows):
    return rows[(rows.x1 > 0) & (rows.x1 < 1)]


def one_end(key, rows):
    """Those with at most 0.3 of one component, which a checksum chooses."""
    scarce = sorted({*rows.inchi_1, *rows.inchi_2})[zlib.crc32(key.encode()) // 16 % 2]
    return rows[rows.x1.where(rows.inchi_1 == scarce, 1 - rows.x1) <= 0.3]


def _counted(rows):
    counts = mixtures(rows).source.value_counts()
    return sorted(counts.index[counts >= LEAST])


def cases(key, rows):
    """Up to 500 kPa, and up to 3 MPa for a source that goes beyond. Copies of another source go; nothing else does."""
    if len(_counted(rows := rows[rows.P_kPa <= HIGH])) < 2:
        return []
    points = stillroom.curate(rows).points.sort_values("row")
    rows = rows.assign(sound=((points.status != "rejected") & ~points.rule.isin(SUSPECT)).to_numpy())
    rows, found = rows[(points.weight > 0).to_numpy() & (points.rule != "impossible").to_numpy()], []
    for limit in (LOW, HIGH) if (rows.P_kPa > LOW).any() else (LOW,):
        own = rows[rows.P_kPa <= limit]
        counted = _counted(own)
        for source in counted[:: -(-len(counted) // MOST)] if len(counted) > 1 else ():
            seen, unseen = own[own.source != source].drop(columns="sound"), own[own.source == source]
            if limit == LOW or (mixtures(unseen).P_kPa > LOW).any():
                found.append(Case(key, limit, source, len(counted), seen, unseen))
    return found
