"""Simulated liquid splits, solved with `thermo`'s activity coefficients and scipy. None of it is a measurement."""

import numpy as np
import pandas as pd
from helpers import bubble, nrtl_gammas
from scipy.optimize import fsolve
from thermo import NRTL

TYPE_I = np.array([[0, 150, 900], [200, 0, -60], [1500, 420, 0]], float)
"""b in K, for c = 0.2: components 1 and 3 split, and 2 dissolves in both."""
NAMES = ("solvent one", "solute two", "carrier three")


def type_i(x, T):
    return nrtl_gammas(x, T, TYPE_I, c=0.2)


def binary(a=(0, 0), b=(0, 0), e=(0, 0), c=0.2):
    terms = {name: [[0, own[0]], [own[1], 0]] for name, own in (("tau_as", a), ("tau_bs", b), ("tau_es", e))}
    return lambda x, T: np.array(NRTL(T=T, xs=list(x), alpha_cs=[[0, c], [c, 0]], **terms).gammas())


def split(gammas, z, T):
    """The liquid rich in the last component, and the other, by substitution from the two pure ends."""
    z = np.array(z, float)
    x, w = np.eye(len(z))[[-1, 0]] * 0.999 + 0.001 / len(z)

    def ends(ln_K):
        K = np.exp(ln_K)
        share = 0.5
        for _ in range(40):
            terms = (K - 1) / (1 + share * (K - 1))
            share = np.clip(share + z @ terms / (z @ terms**2), share / 2, (1 + share) / 2)
        return z / (1 + share * (K - 1)), z * K / (1 + share * (K - 1))

    for _ in range(25):
        x, w = ends(ln_K := np.log(gammas(x / x.sum(), T) / gammas(w / w.sum(), T)))
    return ends(fsolve(lambda u: u - np.log(np.divide(*(gammas(e, T) for e in ends(u)))), ln_K, xtol=1e-11))


def table(names, rows):
    """From T, and two liquids of which either may be None."""
    records = []
    for T, *liquids in rows:
        record = {f"component_{i + 1}": name for i, name in enumerate(names)} | {
            "T_K": T,
            "source": "simulated",
        }
        for label, liquid in zip(("I", "II"), liquids, strict=True):
            record |= {
                f"x{i + 1}_{label}": np.nan if liquid is None else liquid[i] for i in range(len(names) - 1)
            }
        records.append(record)
    return pd.DataFrame(records)


def solubilities(gammas, temperatures, feed=0.3):
    return [(T, *split(gammas, [feed, 1 - feed], T)) for T in temperatures]


def tie_lines(gammas=type_i, T=300.0, solute=(0.03, 0.08, 0.14, 0.2, 0.26, 0.32, 0.38, 0.43)):
    return [(T, *split(gammas, [0.35 * (1 - s), s, 0.65 * (1 - s)], T)) for s in solute]


def boiling(names, gammas, liquids, P=101325.0):
    """An isobar of these liquids, each taken as one phase."""
    rows = []
    for x in liquids:
        T, _, K = bubble(names, x, gammas, P=P)
        row = {f"component_{i + 1}": name for i, name in enumerate(names)} | {
            "T_K": T,
            "P_Pa": P,
            "source": "simulated",
        }
        rows.append(
            row | {f"{z}{i + 1}": own[i] for z, own in (("x", x), ("y", K * x)) for i in range(len(x) - 1)}
        )
    return pd.DataFrame(rows)
