"""PC-SAFT and SAFT for every hydrocarbon, alcohol, ester and ketone that has 20 points of each property."""

from common import corpus, show
from rdkit import Chem, RDLogger

import stillroom

# Every oxygen of the molecule must be in the family's group.
GROUPS = {"alcohol": "[CX4][OX2H]", "ester": "[CX3](=O)[OX2][#6;!$(C=O)]", "ketone": "[#6][CX3](=O)[#6]"}


def family(inchi):
    molecule = Chem.MolFromInchi(inchi)
    if (
        molecule is None
        or "." in inchi
        or {atom.GetSymbol() for atom in molecule.GetAtoms()} - {"O"} != {"C"}
    ):
        return None
    oxygens = {atom.GetIdx() for atom in molecule.GetAtoms() if atom.GetSymbol() == "O"}
    for name, group in GROUPS.items() if oxygens else ():
        if oxygens <= {
            atom for match in molecule.GetSubstructMatches(Chem.MolFromSmarts(group)) for atom in match
        }:
            return name
    return None if oxygens else "hydrocarbon"


def main():
    RDLogger.DisableLog("rdApp.*")
    tables = [corpus(name) for name in ("vapor_pressure", "density")]
    enough = set.intersection(
        *(set(t.inchi[t.groupby("inchi").inchi.transform("size") >= 20]) for t in tables)
    )
    families = {inchi: name for inchi in sorted(enough) if (name := family(inchi))}
    tables = [table[table.inchi.isin(families)] for table in tables]
    for model in ("pc-saft", "saft"):
        results = stillroom.fit(model, tables, jobs=2)
        first = results.points[results.points.kind == "vapor_pressure"].drop_duplicates("system")
        inchi = dict(zip(first.system, tables[0].inchi.iloc[first.row - 2], strict=True))
        fits = results.fits.set_index("fit").join(
            results.statistics.pivot(index="fit", columns="variable", values="aae_percent")
        )
        rows = [
            [
                name,
                len(f),
                (f.status != "failed").sum(),
                ((f.P < 5) & (f.rho < 2)).sum(),
                f.P.median(),
                f.rho.median(),
            ]
            for name, f in [*fits.groupby(fits.system.map(inchi).map(families)), ("all", fits)]
        ]
        show(
            model,
            ["Family", "Compounds", "Fitted", "Within 5 % and 2 %", "Median AAE P, %", "Median AAE rho, %"],
            rows,
        )


if __name__ == "__main__":
    main()
