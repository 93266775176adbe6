"""The bank's method against ChemSep's NRTL pairs, on the pairs that both have.

The packaged bank only says which pairs those are. Each is fitted again without the source that it is judged on.
"""

from concurrent.futures import ProcessPoolExecutor

import left_out
import numpy as np
import pandas as pd
import sources
from common import ROOT, corpus, show
from thermo.interaction_parameters import IPDB

import stillroom
from curation.chemistry.identity import identify

IDEAL = 300  # kPa, up to which the bank takes its points


def shared_pairs():
    fits = stillroom.load(ROOT / "data" / "bank").fits.query("n > 0 and model == 'nrtl'")
    both = [
        cas
        for cas in fits.cas.str.split(" + ", regex=False)
        if IPDB.has_ip_specific("ChemSep NRTL", cas, "bij")
    ]
    return {frozenset(cas) for cas in both}


def of_system(key, rows, others):
    found = []
    for case in sources.cases(key, rows[rows.P_kPa <= IDEAL]):
        kinds = [own for table in others if len(own := table[table.source != case.source])]
        ours = stillroom.fit("auto", [case.seen, *kinds])
        first = {
            row.name: row.given
            for row in ours.compounds.itertuples()
            if row.given in {*rows.component_1, *rows.component_2}
        }
        theirs = left_out.from_chemsep(case.seen, ours.fits.iloc[0])
        names = dict(zip(theirs.compounds.name, theirs.compounds.given, strict=True))
        outcomes = {
            "Stillroom": left_out.predicted(ours, case, first),
            "ChemSep": left_out.predicted(theirs, case, names),
        }
        if all(outcomes.values()):
            head = {"key": key, "source": case.source}
            found += [
                head | {"method": name} | left_out.errors(own["frame"]) for name, own in outcomes.items()
            ]
    return found


def main():
    pairs, others = shared_pairs(), sources.other_evidence()
    aqueous = corpus("lle_binary_aqueous")
    chosen = []
    for key, rows in sources.binaries().items():
        first = rows.iloc[0]
        cas = frozenset(identify(first[f"component_{k}"], first[f"inchi_{k}"]).cas for k in (1, 2))
        if cas in pairs and rows.source.nunique() > 1:
            chosen.append(
                (key, rows, [*others[key], aqueous[aqueous.cas_1.isin(cas) & aqueous.cas_2.isin(cas)]])
            )
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame([row for own in pool.map(of_system, *zip(*chosen, strict=True)) for row in own])
    in_P = table.pivot(index=["key", "source"], columns="method", values="P")
    rows = [
        [
            name,
            own.P.median(),
            np.percentile(own.P, 90),
            own["T"].median(),
            own.y1.median(),
            (in_P.idxmin(axis=1) == name).sum(),
        ]
        for name, own in table.groupby("method")
    ]
    title = f"{len(pairs)} pairs in both; {table.key.nunique()} have several sources of VLE, which make {len(in_P)} cases"
    show(title, ["Set", "AAE in P, %: median", "90th percentile", "In T, K", "In y", "Cases won"], rows)


if __name__ == "__main__":
    main()
