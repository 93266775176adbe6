"""Faults planted in sound binary VLE of the corpus: how many curation finds, and how often it accuses sound data.

The rules were tuned on the systems with an even checksum (`--tuning`); the figures are for the others.
"""

import sys

import numpy as np
import pandas as pd
from common import compounds_of, corpus, show
from sources import keys, mixtures, tunes

import stillroom
from curation.settings import OPTIONAL
from regress.common import TROUTON

WHOLE = ("turned", "by-mass", "offset")
COLUMNS = {"T": "T_K", "P": "P_kPa", "x": "x1", "y": "y1", "hE": "hE_kJ_mol"}
SOUND = 2.0  # % in P, on average
DRAWS, DRAWS_WITH_Y = 2, 8  # wrong digits tried in each set, one at a time; sets with y are few


def half(table, tuning):
    data = corpus(table)
    data["pair"] = keys(data)
    return data[[tunes(pair) == tuning for pair in data.pair]].reset_index(drop=True)


def table(sets):
    data = pd.concat(sets, ignore_index=True)
    names = ["compound", "inchi", "component_1", "component_2", "inchi_1", "inchi_2", *COLUMNS.values()]
    return data[[name for name in (*names, "source") if name in data]]


def curated(sets, skip=()):
    """For each set: whether each row is rejected, and the codes that it has."""
    results = stillroom.curate(table(sets), skip_rules=skip)
    points, said = results.points.sort_values("row"), results.findings.query("severity != 'note'")
    codes = points.point.map(said.groupby("point").code.agg(set)).map(lambda c: c if c == c else set())
    ends = np.cumsum([len(own) for own in sets])[:-1]
    rejected, codes = (
        np.split((points.status == "rejected").to_numpy(), ends),
        np.split(codes.to_numpy(), ends),
    )
    return [(gone, set().union(*own)) for gone, own in zip(rejected, codes, strict=True)]


def level(rows):
    """ln P, with what T implies for it by Trouton's rule."""
    return np.log(rows.P_kPa.to_numpy()) - TROUTON * np.log(rows.T_K.to_numpy())


def curve(rows):
    """The set's own level against x1: its points joined by straight lines, and NaN beyond them."""
    means = pd.Series(level(rows)).groupby(rows.x1.to_numpy()).mean()
    return lambda x: np.interp(x, means.index, means, left=np.nan, right=np.nan)


def rounds(data, rng):
    """The sets of six compositions or more that the other rules leave alone, dealt into rounds of one set a system."""
    points = stillroom.curate(table([data]), skip_rules=OPTIONAL).points.sort_values("row")
    data = data.assign(**{name: points[name].to_numpy() for name in ("system", "dataset", "series", "rule")})
    lines = [own for _, own in data.groupby(["system", "dataset", "component_1"])]
    lines = [own for own in lines if own.x1.nunique() >= 6 and own.rule.isin(["", "consistency"]).all()]
    systems = {}
    for k in rng.permutation(len(lines)):
        systems.setdefault(lines[k].pair.iloc[0], []).append(lines[k])
    while dealt := [own.pop() for own in systems.values() if own]:
        yield dealt


def sound_sets(lines):
    """Those that NRTL follows, with evaluated vapour pressures; and of the rest, those that a cubic follows."""
    results = stillroom.fit("nrtl", table(lines), curate=False)
    errors = results.statistics.query("variable == 'P'").set_index("fit").aae_percent
    unsure = results.findings.query(
        "severity != 'note' and code.str.contains('vapor-pressure|supercritical')"
    )
    fits = results.fits[(results.fits.fit.map(errors) < SOUND) & ~results.fits.fit.isin(unsure.fit)]
    masses = {fit.system: [c.molar_mass for c in compounds_of(fit)] for fit in fits.itertuples()}
    salts = {fit.system for fit in fits.itertuples() if any(c.involatile for c in compounds_of(fit))}
    systems = results.points.sort_values("row").system.to_numpy()[np.cumsum([len(own) for own in lines]) - 1]
    fitted, others = [], []
    for own, system in zip(lines, systems, strict=True):
        P = np.exp(level(own) - level(own).max())
        if system in masses:
            fitted.append(own.assign(mass_ratio=np.divide(*masses[system]), salt=system in salts))
        elif 100 * np.abs(np.polynomial.Polynomial.fit(own.x1, P, 3, w=1 / P)(own.x1) / P - 1).mean() < SOUND:
            others.append(own)
    return fitted, others


def sound_runs(data, rng):
    """One run a system of six temperatures or more at one composition, that the other rules and a parabola accept."""
    data = data.assign(
        rule=stillroom.curate(table([data]), skip_rules=OPTIONAL).points.sort_values("row").rule.to_numpy()
    )
    runs = [own for _, own in data.groupby([n for n in ("pair", "component_1", "source", "x1") if n in data])]
    found = {}
    for own in (runs[k] for k in rng.permutation(len(runs))):
        if own.T_K.nunique() >= 6 and own.rule.isin(["", "consistency"]).all():
            u, ln_P = 1 / own.T_K, np.log(own.P_kPa)
            if 100 * np.abs(np.polynomial.Polynomial.fit(u, ln_P, 2)(u) - ln_P).mean() < SOUND:
                found[own.pair.iloc[0]] = own
    return list(found.values())


def sound_enthalpies(data, rng):
    """One isotherm a system, of six compositions or more, that five terms of Redlich and Kister follow."""
    lines, found = [own for _, own in mixtures(data).groupby(["pair", "component_1", "source", "T_K"])], {}
    for own in (lines[k] for k in rng.permutation(len(lines))):
        both, hE = own.x1 * (1 - own.x1), own.hE_kJ_mol
        if own.x1.nunique() >= 6:
            fit = np.polynomial.Polynomial.fit(own.x1, hE / both, 4, w=both)
            if 100 * np.abs(fit(own.x1) * both - hE).mean() < SOUND * hE.abs().mean():
                found[own.pair.iloc[0]] = own
    return list(found.values())


def along_x(rows):
    return "x1" in rows and rows.x1.nunique() > 1


def wrong_digit(rows, rng):
    """The set with one wrong digit that moves a point by 6 to 20 %; that point's position; and the variable."""
    names = [name for name, column in COLUMNS.items() if column in rows] if along_x(rows) else ["T", "P"]
    names = ["hE"] if "hE" in names else names
    for _ in range(300):
        k, name = rng.integers(len(rows)), rng.choice(names)
        old = rows[COLUMNS[name]].iloc[k]
        text = np.format_float_positional(old, 6, fractional=False, trim="0")
        place = rng.choice([i for i, letter in enumerate(text) if letter.isdigit()])
        new = float(f"{text[:place]}{rng.integers(10)}{text[place + 1 :]}")
        if not new * old > 0 or (name in "xy" and not (0 < old < 1 and new < 1)):
            continue
        move = np.log(new / old) * (TROUTON if name == "T" else 1)
        if name == "x":
            move = curve(rows)(new) - level(rows)[k]
        if 0.06 <= abs(np.expm1(move)) <= 0.2 and (name != "y" or abs(new - old) > 0.0099):
            changed = rows.copy()
            changed.iloc[k, rows.columns.get_loc(COLUMNS[name])] = new
            return changed, k, name
    return None


def slips(sets, skip, seed):
    rng, found = np.random.default_rng(seed), []
    for _ in range(DRAWS_WITH_Y if "y1" in sets[0] else DRAWS):
        planted = list(filter(None, (wrong_digit(own, rng) for own in sets)))
        verdicts = curated([own for own, _, _ in planted], skip)
        for (own, k, name), (rejected, _) in zip(planted, verdicts, strict=True):
            axis = own.x1 if along_x(own) else own.T_K
            end = axis.iloc[k] in (axis.min(), axis.max())
            found.append((name, end, len(own) <= 10, rejected[k], rejected.sum() - rejected[k], len(own) - 1))
    return pd.DataFrame(found, columns=["variable", "end", "short", "caught", "others", "rest"])


def with_fractions(rows, change):
    return rows.assign(**{name: change(rows[name]).round(5) for name in ("x1", "y1") if name in rows})


def turned(rows, rng):
    return with_fractions(rows, lambda x: 1 - x)


def by_mass(rows, rng):
    return with_fractions(rows, lambda x: x * rows.mass_ratio / (x * rows.mass_ratio + 1 - x))


def offset(rows, rng):
    size = rng.choice([-1, 1]) * rng.uniform(0.15, 0.4)
    if rng.random() < 0.5:
        return rows.assign(P_kPa=rows.P_kPa * np.exp(size))
    return rows.assign(T_K=rows.T_K + round(size * rows.T_K.mean() / TROUTON, 1))


def moved(rows, changed):
    """Whether the change takes some point 15 % or more off the set's own curve."""
    return (np.abs(np.expm1(level(changed) - curve(rows)(changed.x1))) >= 0.15).any()


def whole_sets(sets, skip, seed):
    """By measure: the share of sets, and how many there are."""
    rng, found = np.random.default_rng(seed), {}
    for label, own in (("", sets), (", pure end points removed", list(map(mixtures, sets)))):
        found[f"Sound sets flagged{label}"] = [bool(codes & {*WHOLE}) for _, codes in curated(own, skip)]
        for code, change in zip(WHOLE, (turned, by_mass, offset), strict=True):
            changed = [new for rows in own if moved(rows, new := change(rows, rng))]
            found[f"Flagged as {code}{label}"] = [code in codes for _, codes in curated(changed, skip)]
    return found


def bent(rows, rng):
    """Off by 10 to 20 % in the middle, and right at the ends."""
    size = rng.choice([-1, 1]) * rng.uniform(0.1, 0.2) * 4 * rows.x1 * (1 - rows.x1)
    if rows.series.iloc[0] == "isotherm":
        return rows.assign(P_kPa=rows.P_kPa * np.exp(size))
    return rows.assign(T_K=rows.T_K * np.exp(size / TROUTON))


def shifted(rows, rng):
    size = rng.choice([-1, 1]) * rng.uniform(0.08, 0.2)
    if rows.series.iloc[0] == "isotherm":
        return rows.assign(P_kPa=rows.P_kPa * np.exp(size))
    return rows.assign(T_K=rows.T_K * np.exp(size / TROUTON))


def two_sources(sets, skip, seed):
    """A set's points are dealt to two sources in turn, and the second is changed."""
    rng, found = np.random.default_rng(seed), {}
    sets = [own.sort_values("x1") for own in sets if own.x1.nunique() >= 14 and np.ptp(own.x1) > 0.6]
    for change in (shifted, bent):
        pairs = [(own[::2], change(own[1::2], rng).assign(source="planted")) for own in sets]
        verdicts = curated([own for pair in pairs for own in pair], skip)
        good, bad, label = verdicts[::2], verdicts[1::2], f"Two sources, one {change.__name__}"
        found[f"{label}: it is rejected whole"] = [gone.all() for gone, _ in bad]
        found[f"{label}: it is rejected or flagged whole"] = ["source" in codes for _, codes in bad]
        found[f"{label}: the sound one loses a point"] = [gone.any() for gone, _ in good]
        found[f"{label}: the sound one is rejected whole"] = [gone.all() for gone, _ in good]
    return found


def single_points(sets, skip, seed):
    planted = slips(sets, skip, seed)
    found = {"Wrong digits rejected": planted.caught}
    found |= {f"... in {name}": own.caught for name, own in planted.groupby("variable")}
    found["... in a first or last point"] = planted.caught[planted.end]
    found["... in sets of 6 to 10 points"] = planted.caught[planted.short]
    found["Other points of those sets rejected"] = np.arange(planted.rest.sum()) < planted.others.sum()
    found["Sound points rejected"] = np.concatenate([gone for gone, _ in curated(sets, skip)])
    return found


def every_set(title, dealt):
    """False accusations, over all the sound sets of each system."""
    verdicts = [verdict for sets in dealt if sets for verdict in curated(sets)]
    found = {"Sound points rejected": np.concatenate([gone for gone, _ in verdicts])}
    found["Sound sets flagged"] = [bool(codes & {*WHOLE}) for _, codes in verdicts]
    found |= {f"... as {code}": [code in codes for _, codes in verdicts] for code in WHOLE}
    rows = [[name, len(own), 100 * float(np.mean(own))] for name, own in found.items()]
    show(f"{title}: every sound set", ["Measure", "Of", "%"], rows)


def compare(title, sets, *measures):
    rows = []
    for measure in measures:
        before, after = (measure(sets, skip, seed=1) for skip in (OPTIONAL, ()))
        rows += [
            [name, len(own), *(100 * float(np.mean(o)) for o in (before[name], own))]
            for name, own in after.items()
        ]
    show(f"{title}: {len(sets)} sets", ["Measure", "Of", "Without the five rules, %", "With them, %"], rows)


def main():
    tuning, rng = "--tuning" in sys.argv, np.random.default_rng(0)
    for name, title in (("binary_tpx", "T-P-x"), ("binary_tpxy", "T-P-x-y")):
        dealt = [sound_sets(lines) for lines in rounds(half(name, tuning), rng)]
        for salt, label in ((False, title), (True, f"{title} of salts")):
            sets = [[own for own in fitted if own.salt.iloc[0] == salt] for fitted, _ in dealt]
            if sets[0]:
                measures = (single_points, whole_sets) if salt else (single_points, whole_sets, two_sources)
                compare(f"{label} that NRTL follows", sets[0], *measures)
                every_set(f"{label} that NRTL follows", sets)
        compare(f"{title} that only a cubic follows", dealt[0][1], single_points)
    for name, title in (("binary_tpx", "Isopleths"), ("vapor_pressure", "Vapour pressures")):
        compare(title, sound_runs(half(name, tuning), rng), single_points)
    compare("Excess enthalpies", sound_enthalpies(half("excess_enthalpy", tuning), rng), single_points)


if __name__ == "__main__":
    main()
