"""The corpus as the bank is made from it. Run as a script, it writes those tables into the folder that it is given."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import sources
from common import corpus

SOLVENT = {"InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3", "InChI=1S/H2O/h1H2"}
AS_THEY_ARE = ("excess_enthalpy", "gamma_inf", "lle_binary", "lle_binary_aqueous", "vapor_pressure")
COMPILATIONS = {"Brouwer et al. 2021 via GH-GNN": "Brouwer et al. 2021, doi:10.1016/j.seppur.2021.118727"}
SANDER = ", in Sander 2015, doi:10.5194/acp-15-4399-2015"
AROUND = 10.0  # K to either side of a Henry constant, at which its published slope is taken


def henry_constants():
    """The measured ones; the others repeat a solubility. One with a slope in T stands for two values on that line."""
    rows = corpus("aroma_henry").query("method == 'measured'")
    sloped, parts = rows.dropna(subset="dlnH_d1T_K"), [rows[rows.dlnH_d1T_K.isna()]]
    for T in (sloped.T_K - AROUND, sloped.T_K + AROUND):
        H = sloped.Hcp_mol_m3_Pa * np.exp(sloped.dlnH_d1T_K * (1 / T - 1 / sloped.T_K))
        parts.append(sloped.assign(T_K=T, Hcp_mol_m3_Pa=H))
    rows = pd.concat(parts).drop(columns=["dlnH_d1T_K", "method"])
    return rows.assign(source=rows.source + SANDER)


def solubilities():
    rows = corpus("aroma_solubility")
    doubt = np.where(rows.occurrences == 1, " (a lone value, perhaps an estimate)", "")
    return rows.assign(source="AqSolDB, " + rows.source + doubt).drop(columns="occurrences")


def tables():
    """By name. Of the ternaries, only those with ethanol and water."""
    found = {name: corpus(name) for name in AS_THEY_ARE}
    found["binary_vle"] = pd.concat(sources.binaries().values())
    for name in ("lle_ternary", "ternary_vle"):
        rows = corpus(name)
        found[name] = rows[[set(own) > SOLVENT for own in rows.filter(like="inchi").to_numpy()]]
    found["aroma_gamma_inf"] = corpus("aroma_gamma_inf").replace({"source": COMPILATIONS})
    return found | {"aroma_henry": henry_constants(), "aroma_solubility": solubilities()}


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for name, rows in tables().items():
        rows.to_parquet(folder / f"{name}.parquet", index=False)
