"""The aroma table against limiting coefficients in hot water, against data left out of it, and against Table 6."""

import evidence
import numpy as np
import pandas as pd
from common import RAW, ROOT, corpus, show

import stillroom
from curation.chemistry.identity import identify

HOT = 330  # K
WATER = ("7732-18-5", "InChI=1S/H2O/h1H2")
PAPER = pd.read_csv(ROOT / "tests" / "expected" / "puentes2018_table6.csv").set_index("cas")


def skeleton(inchi):
    return "/".join(inchi.removeprefix("InChI=1S/").split("/")[:3])


def of_the_44():
    """The corpus's rows that have one of the compounds."""
    wanted, found = {*PAPER.index, *(skeleton(identify(cas).inchi) for cas in PAPER.index)}, []
    solvent = {*map(skeleton, evidence.SOLVENT), WATER[0], "64-17-5"}
    for rows in evidence.tables().values():
        keys = rows.filter(regex="inchi|cas").map(skeleton)
        found.append(rows[keys.isin(wanted).any(axis=1) & keys.isin(wanted | solvent).all(axis=1)])
    return [rows for rows in found if len(rows)]


def without_hot_water(rows):
    wet = rows.filter(regex="inchi|cas").isin(WATER).any(axis=1) | (rows.get("solvent") == "water")
    return rows[~(wet & (rows.T_K > HOT))]


def refitted(tables, compounds):
    results = stillroom.fit("aroma", tables, systems=compounds, bank=False, jobs=2)
    assert "bank" not in results.metadata["versions"]
    return results


def by_cas(results):
    return {row.cas.split(" + ")[0]: row.fit for row in results.fits.query("model == 'aroma'").itertuples()}


def hot_limits():
    """Every published value, whatever curation made of it. Those of acids rest on a model of the vapour."""
    rows = corpus("aroma_gamma_inf").query("solvent == 'water' and T_K > @HOT")
    return rows[rows.cas_solute.isin(PAPER.index) & ~rows.solute.str.contains("acid")]


def errors(results, rows):
    """In ln gamma, and whether the range of the volatility holds it."""
    found, fits = [], by_cas(results)
    for cas, own in rows.groupby("cas_solute"):
        ours = results.predict(fit=fits[cas], T=own.T_K, abv=0)
        error = np.log(ours.gamma1.to_numpy() / own.gamma_inf)
        inside = error.abs() < np.log(ours.K1_lab_high / ours.K1).to_numpy()
        found.append(pd.DataFrame({"name": PAPER.compound[cas], "error": error, "inside": inside}))
    return pd.concat(found)


def summary(label, table):
    each = table.assign(size=table.error.abs()).groupby("name")
    medians = each["size"].median().sort_values()
    worst = "; ".join(f"{name} {error:.2f}" for name, error in medians[:-3:-1].items())
    points = table.error.abs()
    return [
        label,
        len(medians),
        medians.median(),
        worst,
        len(points),
        points.median(),
        points.max(),
        each.inside.mean().mean(),
    ]


def against_dilute(tables):
    points = stillroom.curate(RAW / "dilute_alcohols_puentes2018.csv", pair_reference="max").points
    points = points[points.status != "rejected"].dropna(subset="alpha_ethanol")
    results, rows = refitted(tables, sorted({cas.split(" + ")[0] for cas in points.cas})), []
    for cas, own in points.groupby("cas"):
        ours = results.predict(fit=by_cas(results)[cas.split(" + ")[0]], x2=own.x_ethanol)
        measured = own.alpha_ethanol.to_numpy()
        inside = (ours.alpha_ethanol_lab_low < measured) & (measured < ours.alpha_ethanol_lab_high)
        rows.append(
            [
                own.system.iloc[0],
                len(own),
                100 * (ours.alpha_ethanol / measured - 1).abs().mean(),
                inside.mean(),
            ]
        )
    show(
        "Volatilities in spirits, left out",
        ["System", "Points", "AAE in alpha_ethanol, %", "In the range"],
        rows,
    )


def nearest_measurement(cas):
    """The hottest limiting coefficients in water; else a Henry constant; else a solubility."""
    limits = corpus("aroma_gamma_inf").query("solvent == 'water' and cas_solute == @cas")
    if len(limits := limits[limits.T_K.max() - 2 < limits.T_K]):
        return f"gamma = {limits.gamma_inf.median():.3g} at {limits.T_K.max():.0f} K"
    if len(henry := corpus("aroma_henry").query("method == 'measured' and cas_solute == @cas")):
        return f"H = {henry.Hcp_mol_m3_Pa.median():.3g} mol/(m3 Pa) at 298 K"
    rows = corpus("aroma_solubility")
    rows = rows[rows.inchi_solute.map(skeleton) == skeleton(identify(cas).inchi)]
    return f"{rows.solubility_g_L.median():.3g} g/L at 298 K"


def against_table_6(results):
    ours = results.volatility.set_index("fit").loc[pd.Series(by_cas(results))[PAPER.index]].reset_index()
    both = ours.set_index(PAPER.index).join(PAPER.add_suffix("_paper")).assign(compound=PAPER.compound)
    show("Evidence", ["Evidence", "Compounds"], both.evidence.value_counts().items())
    columns = [
        "compound",
        "class",
        "class_probability",
        "class_paper",
        "alpha_ethanol_min",
        "alpha_ethanol_min_paper",
    ]
    columns += ["alpha_water_max", "alpha_water_max_paper"]
    show(
        "Classes that differ",
        columns,
        both.loc[both["class"] != both.class_paper, columns].to_numpy().tolist(),
    )
    ratio, rows = both.alpha_water_max / both.alpha_water_max_paper, []
    for cas, row in both[(ratio > 2) | (ratio < 0.5)].sort_values("compound").iterrows():
        gamma = results.predict(fit=row.fit, abv=0).gamma1.item()
        figures = [row.alpha_water_max, row.alpha_water_max_paper, gamma, gamma / ratio[cas]]
        rows.append([row.compound, *figures, nearest_measurement(cas), row.evidence_water])
    header = [
        "Compound",
        "Ours",
        "Paper",
        "Our gamma at 373 K",
        "The paper's would be",
        "Measured",
        "Behind it",
    ]
    show(
        f"Highest alpha_water, over a factor 2 apart (median ratio of all: {ratio.median():.2f})",
        header,
        rows,
    )
    low = both.alpha_ethanol_min / both.alpha_ethanol_min_paper
    far = both[(both.alpha_ethanol_min_paper >= 0.1) & ((low > 2) | (low < 0.5))]
    columns = ["compound", "alpha_ethanol_min", "alpha_ethanol_min_paper", "evidence_ethanol"]
    show("Lowest alpha_ethanol, over a factor 2 apart", columns, far[columns].to_numpy().tolist())


def main():
    packaged, tables, hot = stillroom.fit("aroma", []), of_the_44(), hot_limits()
    compounds = list(hot.cas_solute.unique())
    rows = [
        summary("As shipped", errors(packaged, hot)),
        summary(
            "Without its data in hot water",
            errors(refitted(list(map(without_hot_water, tables)), compounds), hot),
        ),
        summary("Without any data", errors(refitted([], compounds), hot)),
    ]
    header = [
        "Set",
        "Compounds",
        "Median of their median errors",
        "Worst two",
        "Points",
        "Median",
        "Worst",
        "In the range",
    ]
    show(f"ln gamma in water above {HOT} K", header, rows)
    against_dilute(tables)
    against_table_6(packaged)


if __name__ == "__main__":
    main()
