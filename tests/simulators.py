"""Exported files, evaluated as each program's loader or manual prescribes. Nothing here comes from Stillroom.

Each reader takes the exported paths and a mixture, and returns its gammas and vapour pressures at T and x.
"""

import csv
import json
import re
from functools import cache
from importlib.resources import files
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from chemicals.dippr import EQ101, EQ105, EQ106
from thermo import NRTL_gammas, UNIQUAC_gammas, Wilson_gammas

R = 8.31446261815324
CAL = R / 4.184
ACETONE, ETHANOL, WATER = "67-64-1", "64-17-5", "7732-18-5"
# The rows of DWSIM's uniquac.dat for the compounds of the tests
DWSIM_UNIQUAC = {
    (ACETONE, ETHANOL): (94.5536, 117.867),
    (ETHANOL, ACETONE): (94.2417, 98.7523),
    (ETHANOL, WATER): (173.801, 109.8687),
    (WATER, ACETONE): (-110.3829, 698.7989),
}


@cache
def chemsep_library():
    root = ElementTree.fromstring((files("chemicals") / "Misc" / "ChemSep8.32.xml").read_bytes())
    return {element.find("CAS").get("value"): element for element in root}


def library(cas, tag):
    text = chemsep_library()[cas].find(tag).get("value")
    return text if tag == "CompoundID" else float(text)


def beside(paths, tail):
    return next(path for path in paths if tail in path.name)


def matrix(count, value):
    return np.array([[value(i, j) if i != j else 0.0 for j in range(count)] for i in range(count)])


def local(model, x, energy, alpha=None, r=None, q=None):
    """`energy` is NRTL's tau, or the logarithm of Wilson's Lambda or UNIQUAC's tau."""
    x = list(x)
    if model == "nrtl":
        return np.array(NRTL_gammas(x, energy.tolist(), alpha.tolist()))
    factors = np.exp(energy).tolist()
    return np.array(Wilson_gammas(x, factors) if model == "wilson" else UNIQUAC_gammas(x, r, q, factors))


def compound_table(paths, numbers, T):
    rows = pd.read_csv(beside(paths, "_compounds")).set_index("cas").loc[numbers]
    assert (rows.equation == 101).all() and (rows.T_min <= T).all() and (rows.T_max >= T).all()
    return rows, np.array([EQ101(T, *row) for row in rows[list("ABCDE")].to_numpy()])


def aspen(paths, model, numbers, names, T, x):
    text = paths[0].read_text()
    assert max(map(len, text.splitlines())) <= 80
    ids = [re.search(rf"^; (\w{{1,8}}) += .*\({cas}\)$", text, re.M)[1] for cas in numbers]
    data = {}
    for line in re.sub(r";.*", "", text).replace("&\n", "").splitlines():
        word, *rest = line.split() or [""]
        assert word in ("", "PROP-DATA", "PROP-LIST", "BPVAL", "PVAL") or line.split() == ["IN-UNITS", "SI"]
        if word == "PROP-LIST":
            listed = rest[::2]
        elif word.endswith("PVAL"):
            count = 2 if word == "BPVAL" else 1
            for name, values in zip(listed, " ".join(rest[count:]).split("/"), strict=True):
                assert (name, *rest[:count]) not in data
                data[name, *rest[:count]] = [float(value) for value in values.split()]

    def energy(i, j):
        if model == "nrtl":
            a, b, _, _, e, f, _, _ = data["NRTL", ids[i], ids[j]]
            return a + b / T + e * np.log(T) + f * T
        a, b, c, d, _, _, e = data["WILSON" if model == "wilson" else "UNIQ", ids[i], ids[j]]
        return a + b / T + c * np.log(T) + d * T + e / T**2

    def alpha(i, j):
        c, d = data["NRTL", ids[i], ids[j]][2:4]
        return c + d * (T - 273.15)

    more = {"alpha": matrix(len(x), alpha)} if model == "nrtl" else {}
    if model == "uniquac":
        r, q, residual_q = ([data[name, own][0] for own in ids] for name in ("GMUQR", "GMUQQ", "GMUQQ1"))
        assert q == residual_q
        more = {"r": r, "q": q}
    pressures = []
    for C1, C2, C3, C4, C5, C6, C7, low, high in (data["PLXANT", own] for own in ids):
        assert low <= T <= high
        pressures.append(np.exp(C1 + C2 / (T + C3) + C4 * T + C5 * np.log(T) + C6 * T**C7))
    return local(model, x, matrix(len(x), energy), **more), np.array(pressures)


def simulis(paths, model, numbers, names, T, x):
    data = {}
    for row in pd.read_csv(paths[0]).to_dict("records"):
        for key, ij in (((row["cas_1"], row["cas_2"]), "12"), ((row["cas_2"], row["cas_1"]), "21")):
            tau = (row[f"A0_{ij}"] + row[f"AT_{ij}"] * (T - 273.15)) / (CAL * T)
            data[key] = tau, row["c0_12"] + row["cT_12"] * (T - 273.15)
    tau, alpha = (matrix(len(x), lambda i, j, k=k: data[numbers[i], numbers[j]][k]) for k in (0, 1))
    return local(model, x, tau, alpha), compound_table(paths, numbers, T)[1]


def read_ipd(text, count):
    """In the order of the file."""
    head, _, body = text.partition("Units=cal/mol\n")
    assert "[IPD]" in head
    rows = [line.split() for line in body.splitlines() if line.strip() and not line.startswith("#")]
    return [(tuple(row[:2]), [float(value) for value in row[2 : 2 + count]]) for row in rows]


def chemsep(paths, model, numbers, names, T, x):
    (text,) = (text for path in paths if f"comment={model}" in (text := path.read_text()).lower())
    data = {}
    for key, (A12, A21, *alpha) in read_ipd(text, 3 if model == "nrtl" else 2):
        data |= {key: (A12, *alpha), key[::-1]: (A21, *alpha)}
    energy = matrix(len(x), lambda i, j: data[numbers[i], numbers[j]][0] / (CAL * T))
    rows, pressures = compound_table(paths, numbers, T)
    if model == "nrtl":
        return local(
            model, x, energy, matrix(len(x), lambda i, j: data[numbers[i], numbers[j]][1])
        ), pressures
    if model == "wilson":
        ln_V = np.log([library(cas, "WilsonVolume") for cas in numbers])
        return local(model, x, ln_V - ln_V[:, None] - energy), pressures
    return local(model, x, -energy, r=list(rows.r), q=list(rows.q)), pressures


def clapeyron_tables(paths, model):
    """By column and species. The second line of a file says of which kind it is."""
    data = {}
    for path in paths:
        if path.suffix == ".txt":
            continue
        first, (title, *_), header, *rows = csv.reader(path.read_text().splitlines())
        (kind,) = {"like", "single", "unlike", "pair", "assoc", "group"} & set(title.lower().split())
        assert first[0] == "Clapeyron Database File"
        for row in rows if title.lower().startswith(f"{model} ") else ():
            count = 1 if kind == "like" else 2
            assert header[:count] == (["species"] if kind == "like" else ["species1", "species2"])
            data |= {
                (key, *row[:count]): float(value)
                for key, value in zip(header[count:-1], row[count:-1], strict=True)
            }
    return data


def clapeyron(paths, model, numbers, names, T, x):
    data, pure = clapeyron_tables(paths, model), clapeyron_tables(paths, "dippr101sat")
    assert all(pure["Tmin", name] <= T <= min(pure["Tmax", name], pure["Tc", name]) for name in names)
    pressures = np.array([EQ101(T, *(pure[key, name] for key in "ABCDE")) for name in names])

    def unlike(key):
        return matrix(len(x), lambda i, j: data[key, names[i], names[j]])

    def like(*keys):
        return [np.array([data[key, name] for name in names]) for key in keys]

    if model == "nrtl":
        return local(model, x, unlike("a") + unlike("b") / T, unlike("c")), pressures
    if model == "wilson":
        Tc, Pc, omega, _ = like("Tc", "Pc", "acentricfactor", "Mw")
        ln_V = np.log(R * Tc / Pc * (0.29056 - 0.08775 * omega) ** (1 + (1 - T / Tc) ** 2 / 7))
        return local(model, x, ln_V - ln_V[:, None] - unlike("g") / (R * T)), pressures
    r, q, residual_q, _ = like("r", "q", "q_p", "Mw")
    assert (q == residual_q).all()
    return local(model, x, -unlike("a") / T, r=list(r), q=list(q)), pressures


def dwsim_pairs(path, model):
    """By ordered names. Its own come first, and an entry is never replaced."""
    own = []
    if model == "nrtl":
        table = files("thermo") / "Interaction Parameters" / "ChemSep" / "nrtl.ipd"
        own = read_ipd(table.read_text(encoding="latin-1"), 3)
    elif model == "uniquac":
        own = DWSIM_UNIQUAC.items()
    found = {}
    for numbers, values in own:
        if set(numbers) <= chemsep_library().keys():
            key = tuple(library(cas, "CompoundID") for cas in numbers)
            found.setdefault(key, dict(zip(("A12", "A21", "alpha12"), values, strict=False)))
    assert path.read_text().startswith("<?xml")  # it takes the document's second node for the root
    for element in ElementTree.parse(path).getroot():
        if element.findtext("Model") == {"nrtl": "NRTL", "uniquac": "UNIQUAC"}.get(model):
            values = {own.get("name"): float(own.text) for own in element.find("Parameters")}
            found.setdefault((element.findtext("Comp1"), element.findtext("Comp2")), values)
    return found


def typed(pairs, model, said):
    """As a user would follow what the command says. The editor shows a row for each entry, or else one row."""
    for line in said.splitlines():
        if "editor" in line and model in line.lower():
            rows = re.findall(r"\[(.+?) / (.+?): (.+?)\]", line)
            for first, second, values in [row for row in rows if row[:2] in pairs] or rows[:1]:
                pairs[first, second] = json.loads("{" + re.sub(r"(\w+) =", r'"\1":', values) + "}")
    return pairs


def dwsim_volume(cas):
    terms = {term.tag: float(term.get("value")) for term in chemsep_library()[cas].find("LiquidDensity")}
    if terms["eqno"] == 105:
        return 1 / EQ105(298.15, *(terms[key] for key in "ABCD"))
    return 1 / EQ106(298.15, library(cas, "CriticalTemperature"), *(terms[key] for key in "ABCDE"))


def dwsim(paths, model, numbers, names, T, x, said=""):
    table = pd.read_csv(beside(paths, "_compounds")).set_index("CAS_Number").loc[numbers]
    names = [library(cas, "CompoundID") if cas in chemsep_library() else table.Name[cas] for cas in numbers]
    assert list(table.Name) == names and (table.VaporPressureEquation == 101).all()
    pressures = np.array([EQ101(T, *row) for row in table.filter(like="Constant").to_numpy()])
    pairs, x = typed(dwsim_pairs(paths[0], model), model, said), np.array(x)

    def term(i, j, key):
        """From the entry for i and j in this order, or else from the reverse one."""
        if (names[i], names[j]) in pairs:
            return pairs[names[i], names[j]].get(key, 0.0)
        return pairs.get((names[j], names[i]), {}).get(key if "alpha" in key else key[0] + key[:0:-1], 0.0)

    def both(key):
        return np.array([matrix(len(x), lambda i, j, ij=ij: term(i, j, key + ij)) for ij in ("12", "21")])

    A, further = both("A"), both("B") * T + both("C") * T**2
    if model == "wilson":
        ln_V = np.log([dwsim_volume(cas) for cas in numbers])
        return local(model, x, ln_V - ln_V[:, None] - A[0] / (1.9872 * T)), pressures
    # Both directions of a component's row come from one entry, so two entries for a pair are mixed.
    if model == "nrtl":
        tau = (A + further) / (1.98721 * T)
        G = np.exp(-both("alpha")[0] * tau)
        S = G[1] @ x
        mean = (G[1] * tau[1]) @ x / S
        return np.exp(mean + (G[0] * (tau[0] - mean)) @ (x / S)), pressures
    tau, r, q = np.exp((further - A) / (1.98721 * T)), table.UNIQUAC_R.to_numpy(), table.UNIQUAC_Q.to_numpy()
    J, L = r / (x @ r), q / (x @ q)
    S = tau[1] @ (x * L)
    ln_gamma = (
        1 - J + np.log(J) - 5 * q * (1 - J / L + np.log(J / L)) + q * (1 - np.log(S) - tau[0] @ (x * L / S))
    )
    return np.exp(ln_gamma), pressures
