"""Pure vapour pressures for group methods: the corpus's measurements, and the evaluated correlations in `chemicals`."""

import re
from contextlib import suppress
from typing import NamedTuple

import chemicals
import numpy as np
from common import corpus
from rdkit import Chem, RDLogger

from curation.chemistry.compounds import Compounds, packaged_vapor_pressures
from regress.common import InputError
from regress.core import Compound, FitError
from regress.estimates.groups import formula_of, matches, molecule

EVALUATED = ("WagnerMcGarry", "WagnerPoling", "AntoinePoling", "Perrys2_8", "VDI_PPDS_3")
MEASURED_TC = ("HEOS", "IUPAC", "MATTHEWS", "CRC")  # the compilations that hold no estimates
SKELETON = "C~C(~C)~C~C~C~C(~C)~C~C"  # ten carbons as two isoprene units, head to tail, with no aromatic ring
JUDGED_ABOVE = 100.0  # Pa


class Series(NamedTuple):
    compound: Compound
    T: np.ndarray
    P: np.ndarray
    measured: bool

    def where(self, mask):
        return self._replace(T=self.T[mask], P=self.P[mask])

    @property
    def skeleton(self):
        """The same for all stereoisomers."""
        return Chem.MolToInchiKey(molecule(self.compound.smiles))[:14]

    @property
    def is_terpene(self):
        smiles = self.compound.smiles
        fits = re.fullmatch(r"C10H\d+(O\d?)?", formula_of(smiles)) and matches(molecule(smiles), SKELETON)
        return bool(self.measured and fits and not matches(molecule(smiles), "C(=O)O"))

    @property
    def needs_an_estimate(self):
        """Whether the compound is one of those that have no evaluated correlation."""
        return self.measured and all(equation.caution for equation in self.compound.vapor_pressures)

    @property
    def has_measured_critical_point(self):
        sources = chemicals.Tc_methods(self.compound.cas) if self.compound.cas else []
        return bool(self.compound.Tc and self.compound.Pc and sources and sources[0] in MEASURED_TC)

    def aae_percent(self, equation):
        """Of an equation, against the points above 100 Pa."""
        own = self.where(self.P > JUDGED_ABOVE)
        return 100 * np.abs(np.exp(equation.ln_p(own.T)) / own.P - 1).mean() if len(own.T) else np.nan


def all_series():
    """Of organic liquids: one for each compound of the corpus, and one for each that has a correlation."""
    RDLogger.DisableLog("rdApp.*")
    known, found = Compounds(), []

    def organic(name):
        compound = known.properties(known.identify(name))
        molecule(compound.smiles)
        return compound

    for inchi, own in corpus("vapor_pressure").groupby("inchi"):
        with suppress(FitError, InputError):
            if structure := Chem.MolFromInchi(inchi):
                compound = organic(Chem.MolToSmiles(structure))
                found.append(Series(compound, own.T_K.to_numpy(), 1e3 * own.P_kPa.to_numpy(), True))
    tables = (getattr(chemicals.vapor_pressure, f"Psat_data_{name}") for name in EVALUATED)
    for cas in sorted({cas for table in tables for cas in table.index}):
        with suppress(FitError, InputError):
            if equation := next((e for e in packaged_vapor_pressures(cas) if not e.caution), None):
                T = np.linspace(equation.T_min, equation.T_max, 200)
                found.append(Series(organic(cas), T, np.exp(equation.ln_p(T)), False))
    return [series.where((series.compound.Tm or 0) - 1 < series.T) for series in found]
