"""Finding groups in a structure. The CSV files hold group values (a blank is none) and our patterns."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from regress.core import FitError

Groups = Mapping[str, int]


@cache
def table(name: str) -> list[dict[str, str]]:
    text = files("regress.estimates").joinpath(f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def sums(counts: Mapping[str, float], rows: Mapping[str, Mapping[str, Any]], *columns: str) -> list[float]:
    for group in counts:
        if group not in rows or any(rows[group][column] in ("", None) for column in columns):
            raise FitError("missing-constant", f"it has no value for {group}")
    return [sum(count * float(rows[group][column]) for group, count in counts.items()) for column in columns]


def molecule(smiles: str | None) -> Any:
    if not smiles:
        raise FitError("missing-constant", "its structure is unknown; give a SMILES, or the group counts")
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        text = "finding groups needs RDKit: pip install '.[estimate]', or give the group counts"
        raise FitError("missing-package", text) from None
    with rdBase.BlockLogs():
        found = Chem.MolFromSmiles(smiles)
    if found is None:
        raise FitError("missing-constant", f"{smiles} is not a valid SMILES")
    if "." in smiles or Chem.GetFormalCharge(found) or not matches(found, "[#6]"):
        raise FitError("missing-constant", "it is not one neutral organic molecule")
    return found


def is_invalid(smiles: str | None) -> bool:
    """Whether RDKit is there, and cannot read it."""
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        return False
    with rdBase.BlockLogs():
        return bool(smiles) and Chem.MolFromSmiles(smiles) is None


def formula_of(smiles: str | None) -> str:
    found = molecule(smiles)
    from rdkit.Chem import rdMolDescriptors

    return str(rdMolDescriptors.CalcMolFormula(found))


@cache
def _pattern(smarts: str) -> Any:
    from rdkit import Chem

    return Chem.MolFromSmarts(smarts)


def matches(found: Any, smarts: str) -> list[tuple[int, ...]]:
    return list(found.GetSubstructMatches(_pattern(smarts)))


def unifac_groups(smiles: str | None, subgroups: dict[int, Any]) -> dict[int, int]:
    """Counts by subgroup number, from `thermo`'s patterns."""
    found = molecule(smiles)
    from rdkit import Chem
    from thermo.group_contribution.group_contribution_base import smarts_fragment_priority

    elements = {atom.GetSymbol() for atom in found.GetAtoms()} | {"H"}
    # Some patterns leave out an element of their group, and would match molecules that lack it.
    catalog = [group for group in subgroups.values() if group.smarts and set(group.atoms or ()) <= elements]
    counts, _, matched, complete, _ = smarts_fragment_priority(catalog, found)
    if not complete:
        left = [atom.GetIdx() for atom in found.GetAtoms() if atom.GetIdx() not in matched]
        part = Chem.MolFragmentToSmiles(found, left) if left else "its hydrogens"
        raise FitError("missing-constant", f"no group covers {part} in {smiles}")
    return dict(sorted(counts.items()))
