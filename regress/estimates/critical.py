"""Critical constants by group contribution: Tc in K and Pc in Pa, from group counts, Tb and the number of atoms."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

from regress.core import FitError
from regress.estimates.groups import Groups, matches, molecule, sums, table, unifac_groups


def joback_groups(smiles: str | None) -> Groups:
    from thermo.group_contribution.joback import JOBACK_GROUPS, Joback

    found = Joback(molecule(smiles))
    if not found.success:
        raise FitError("missing-constant", f"its groups do not cover {smiles}: {found.status}")
    return {JOBACK_GROUPS[number].group: count for number, count in found.counts.items()}


def joback(groups: Groups, Tb: float, atoms: int) -> tuple[float, float]:
    """Joback and Reid 1987, with `thermo`'s table."""
    from thermo.group_contribution.joback import JOBACK_GROUPS

    rows = {own.group: {"t": own.Tc, "p": own.Pc} for own in JOBACK_GROUPS.values()}
    t, p = sums(groups, rows, "t", "p")
    return Tb / (0.584 + 0.965 * t - t**2), 1e5 / (0.113 + 0.0032 * atoms - p) ** 2


# Functional groups that count as one vertex: pattern, and the label of each atom in it (None: no bond of it counts).
_UNITS = (
    ("[CX3](=O)[OX2H]", ("COOH", None, None)),
    ("[CX3](=O)[OX2][#6;!$(C=O)]", ("C(ester)", None, "O(ester)")),
    ("[CX3;H1,H2]=O", ("CHO", None)),
    ("[CX3;R]=O", ("rCO", None)),
    ("[CX3]=O", ("CO", None)),
    ("C#N", ("CN", None)),
    ("[N+](=O)[O-]", ("NO2", None, None)),
)


def _bond_name(first: str, second: str, kind: str) -> str:
    return f"{' - '.join(sorted((first, second)))} ({kind})"


def _vertex(atom: Any) -> str:
    orders = sorted(bond.GetBondTypeAsDouble() for bond in atom.GetBonds())
    hydrogens = {0: "", 1: "H"}.get(atom.GetTotalNumHs(), f"H{atom.GetTotalNumHs()}")
    ring, second = "r" if atom.IsInRing() else "", "=" if orders.count(2) > 1 else ""
    return ring + {3: "#", 2: "="}.get(max(orders, default=1), "") + atom.GetSymbol() + hydrogens + second


def _bonds(form: Any, units: Mapping[int, str | None]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for bond in form.GetBonds():
        ends = bond.GetBeginAtom(), bond.GetEndAtom()
        first, second = (units.get(atom.GetIdx(), _vertex(atom)) for atom in ends)
        if first and second and {first, second} != {"C(ester)", "O(ester)"}:
            joins_rings = all(atom.IsInRing() for atom in ends) and not bond.IsInRing()
            bridge = ", between two rings" if joins_rings else ""
            counts[_bond_name(first, second, str(bond.GetBondType()).lower() + bridge)] += 1
    for index, label in units.items():
        own_hydrogens = {"CHO": 1, "COOH": 0, "C(ester)": 0}.get(label or "", 4)
        if label and form.GetAtomWithIdx(index).GetTotalNumHs() > own_hydrogens:
            counts[_bond_name("H", label, "single")] += 1
    return counts


def marrero_pardillo_groups(smiles: str | None) -> Groups:
    """Of the Kekule form with the fewest double bonds between two substituted ring carbons."""
    found, units = molecule(smiles), dict[int, str | None]()
    from rdkit import Chem

    for smarts, labels in _UNITS:
        for match in matches(found, smarts):
            if match[0] not in units:
                units |= dict(zip(match, labels, strict=False))
    if matches(found, "[CX3;R](=O)[OX2;R]"):
        raise FitError("missing-constant", "it has no value for an ester in a ring")
    forms = [form for form in Chem.ResonanceMolSupplier(found, Chem.KEKULE_ALL, 200) if form] or [found]
    counts = [_bonds(form, units) for form in forms if form.GetNumAtoms() == found.GetNumAtoms()]
    return min(counts, key=lambda count: (count["r=C - r=C (double)"], sorted(count.items())))


def marrero_pardillo(groups: Groups, Tb: float, atoms: int) -> tuple[float, float]:
    """Marrero-Morejon and Pardillo-Fontdevila 1999: sums over bonds."""
    rows = {_bond_name(row["group_a"], row["group_b"], row["bond"]): row for row in table("marrero_pardillo")}
    t, p = sums(groups, rows, "t_c", "p_c")
    return Tb / (0.5851 - 0.9286 * t - t**2), 1e5 / (0.1285 - 0.0059 * atoms - p) ** 2


# Constantinou and Gani's first-order groups are UNIFAC's; these few have other names.
_RENAMED = {20: "CHO (aldehyde)", 26: "CH-O", 27: "FCH2O", 65: "CH#C", 66: "C#C"}


def constantinou_gani_groups(smiles: str | None, order: int = 2) -> Groups:
    from thermo.unifac import UFSG

    rows = table("constantinou_gani")
    names = {row["group"].upper(): row["group"] for row in rows if row["order"] == "1"}
    known = {k: names[own.group.upper()] for k, own in UFSG.items() if own.group.upper() in names} | _RENAMED
    first_order = unifac_groups(smiles, {k: UFSG[k] for k in sorted(known)})
    counts = Counter({known[k]: n for k, n in first_order.items()})
    if order == 2:
        found = molecule(smiles)
        counts.update({row["group"]: len(matches(found, row["smarts"])) for row in rows if row["smarts"]})
        for ring in found.GetRingInfo().AtomRings():
            if len(ring) < 8 and not found.GetAtomWithIdx(ring[0]).GetIsAromatic():
                counts[f"ring{len(ring)}"] += 1
    return +counts


def _constantinou_gani_sums(groups: Groups, *columns: str) -> list[float]:
    totals = sums(groups, {row["group"]: row for row in table("constantinou_gani")}, *columns)
    if totals[0] <= 1:
        raise FitError("missing-constant", "the molecule is too small for it")
    return totals


def constantinou_gani(groups: Groups, Tb: float, atoms: int) -> tuple[float, float]:
    """Constantinou and Gani 1994, which needs neither Tb nor the atoms."""
    t, p = _constantinou_gani_sums(groups, "t_c", "p_c")
    return 181.128 * math.log(t), 1e5 * ((p + 0.10022) ** -2 + 1.3705)


def boiling_point(groups: Groups) -> float:
    """From Constantinou and Gani's groups."""
    return 204.359 * math.log(_constantinou_gani_sums(groups, "t_b")[0])


@lru_cache(maxsize=64)
def boiling_point_of(smiles: str | None) -> float:
    return boiling_point(constantinou_gani_groups(smiles))


def credible(Tb: float, Tc: float, Pc: float) -> tuple[float, float]:
    if not (1.05 * Tb < Tc < 2.2 * Tb and 2e5 < Pc < 3e7):
        found = f"Tc = {Tc:.0f} K and Pc = {Pc / 1e3:.0f} kPa"
        raise FitError("missing-constant", f"it gives {found}, which cannot go with Tb = {Tb:.0f} K")
    return Tc, Pc


class Method(NamedTuple):
    groups: Callable[[str | None], Groups]
    formula: Callable[[Groups, float, int], tuple[float, float]]

    def constants(self, groups: Groups, Tb: float, atoms: int) -> tuple[float, float]:
        return credible(Tb, *self.formula(groups, Tb, atoms))


# In order of preference for a vapour pressure.
METHODS = {
    "marrero-pardillo": Method(marrero_pardillo_groups, marrero_pardillo),
    "joback": Method(joback_groups, joback),
    "constantinou-gani": Method(constantinou_gani_groups, constantinou_gani),
    "constantinou-gani-first-order": Method(partial(constantinou_gani_groups, order=1), constantinou_gani),
}
