"""Parameters for `thermo`, FeOs, teqp and Clapeyron.jl."""

import json
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from regress.core.compound import Compound
from regress.fits import MODELS
from regress.models.activity import ACTIVITY
from regress.models.eos.pcsaft import record
from stillroom.views.exporters.entry import Entry, Files, Refusal, exportable, nrtl_pairs, one_line
from stillroom.views.exporters.tables import as_csv

# The class in `thermo`, and its argument for each of our parameters
THERMO = {
    "nrtl": ("NRTL", {"a": "tau_as", "b": "tau_bs", "c": "alpha_cs"}),
    "wilson": ("Wilson", {"a": "lambda_as", "b": "lambda_bs"}),
    "uniquac": ("UNIQUAC", {"a": "tau_as", "b": "tau_bs", "r": "rs", "q": "qs"}),
}
Pure = dict[str, tuple[Compound, dict[str, float], Entry]]
Unlike = dict[tuple[str, str], tuple[float, Entry]]


def _json(value: object) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False) + "\n"


def to_thermo(entries: Sequence[Entry]) -> Files:
    def parts(entry: Entry) -> list[tuple[Any, Any, dict[str, Any]]]:
        family = next((name for name in THERMO if ACTIVITY[name] is MODELS[entry.model].activity), None)
        if family is None:
            raise entry.refuse()
        (kind, arguments), n = THERMO[family], range(len(entry.compounds))
        p, parameters = entry.matrices(ACTIVITY[family]), {}
        for term in ACTIVITY[family].terms:
            own = getattr(p, term.name)
            parameters[arguments[term.name]] = [
                own[i] if term.arity == 1 else [own.get((i, j), 0.0) for j in n] for i in n
            ]
        compounds = {"names": [c.name for c in entry.compounds], "CASs": [c.cas for c in entry.compounds]}
        return [
            (
                entry.name,
                None,
                {
                    "fit": entry.name,
                    "model": kind,
                    **compounds,
                    "parameters": parameters,
                    "notes": entry.notes,
                },
            )
        ]

    return {"": _json([part for _, own in exportable(entries, parts) for part in own])}


def _equation_of_state(
    entries: Sequence[Entry], model: str, lacking: Sequence[str] = ()
) -> tuple[Pure, Unlike]:
    def parts(entry: Entry) -> list[tuple[Any, Any, Any]]:
        if entry.model != model:
            raise entry.refuse()
        found: list[tuple[Any, Any, Any]] = []
        for compound, values in entry.pure():
            for name in (name for name in lacking if values.get(name)):
                raise Refusal(
                    f"this format has no place for the {'dipole' if name == 'mu' else 'association'} of {compound.name}"
                )
            found.append((compound.name, values, (compound.name, (compound, values, entry))))
        if len(entry.compounds) == 2:
            names, k = tuple(compound.name for compound in entry.compounds), entry.stored.values["k_ij12"]
            found.append((frozenset(names), k, (names, (k, entry))))
        return found

    items = [part for _, own in exportable(entries, parts) for part in own]
    return {k: v for k, v in items if isinstance(k, str)}, {k: v for k, v in items if not isinstance(k, str)}


def _grams(compound: Compound) -> float:
    return round(1e3 * (compound.molar_mass or 0), 9)


def _notes(entries: Sequence[Entry]) -> str:
    return "".join(
        f"{e.name}\n" + "".join(f"  {one_line(note)}\n" for note in e.notes) for e in entries if not e.refusal
    )


def to_feos(entries: Sequence[Entry]) -> Files:
    pure, unlike = _equation_of_state(entries, "pc-saft")
    ids = {name: {"name": name} | ({"cas": c.cas} if c.cas else {}) for name, (c, _, _) in pure.items()}
    files: Files = {
        "": _json(
            [{"identifier": ids[n], "molarweight": _grams(c), **record(p)} for n, (c, p, _) in pure.items()]
        )
    }
    if unlike:
        files["_binary"] = _json(
            [{"id1": ids[a], "id2": ids[b], "k_ij": k} for (a, b), (k, _) in unlike.items()]
        )
    return files | {"_notes.txt": _notes(entries)}


def to_teqp(entries: Sequence[Entry]) -> Files:
    pure, unlike = _equation_of_state(entries, "pc-saft", ("mu", "na", "nb"))
    k = {frozenset(names): value for names, (value, _) in unlike.items()}
    model = {
        "coeffs": [
            {
                "name": name,
                "m": p["m"],
                "sigma_Angstrom": p["sigma"],
                "epsilon_over_k": p["epsilon_k"],
                "BibTeXKey": "Stillroom",
            }
            for name, (_, p, _) in pure.items()
        ],
        "kmat": [[k.get(frozenset((a, b)), 0.0) for b in pure] for a in pure],
    }
    unfitted = [
        f"k_ij of {a} + {b} is 0 because it was not fitted"
        for a, b in combinations(pure, 2)
        if frozenset((a, b)) not in k
    ]
    return {
        "": _json({"kind": "PCSAFT", "model": model, "notes": [*_notes(entries).splitlines(), *unfitted]})
    }


def _clapeyron(title: str, header: str, rows: list[list[object]]) -> str:
    pad = [""] * (len(header.split()) - 1)
    return as_csv([["Clapeyron Database File", *pad], [title, *pad], header.split(), *rows])


def to_clapeyron(entries: Sequence[Entry]) -> Files:
    """The first table goes to the path itself, and each further one beside it."""

    def source(entry: Entry) -> str:
        return one_line("; ".join([entry.name, *entry.notes]))

    def of(model: str) -> list[Entry]:
        return [entry for entry in entries if entry.model == model]

    nrtl: list[list[object]] = [
        [i.name, j.name, p[f"a{ij}"], p[f"b{ij}"], p["c12"], source(entry)]
        for entry, pairs in nrtl_pairs([entry for entry in entries if entry.model not in ("saft", "pc-saft")])
        for first, second, p in pairs
        for i, j, ij in ((first, second, "12"), (second, first, "21"))
    ]
    tables = {"_NRTL_unlike": ("NRTL Unlike Parameters", "species1 species2 a b c source", nrtl)}
    for model, name, header, keys in (
        ("pc-saft", "PCSAFT", "segment sigma epsilon n_H n_e", ("m", "sigma", "epsilon_k", "na", "nb")),
        ("saft", "CKSAFT", "segment vol epsilon c n_H n_e", ("m", "v00", "u0_k", "e_k", "na", "nb")),
    ):
        pure, unlike = _equation_of_state(of(model), model, ("mu",))
        like: list[list[object]] = [
            [
                n,
                _grams(c),
                *(int(p.get(key, 0)) if key in ("na", "nb") else p[key] for key in keys),
                source(e),
            ]
            for n, (c, p, e) in pure.items()
        ]
        sites: list[list[object]] = [
            [n, "H", n, "e", p["epsilon_k_ab"], p["kappa_ab"], e.name]
            for n, (_, p, e) in pure.items()
            if p.get("na")
        ]
        tables[f"_{name}_like"] = (f"{name} Like Parameters", f"species Mw {header} source", like)
        tables[f"_{name}_unlike"] = (
            f"{name} Unlike Parameters",
            "species1 species2 k source",
            [[*ab, k, source(e)] for ab, (k, e) in unlike.items()],
        )
        tables[f"_{name}_assoc"] = (
            f"{name} Assoc Parameters",
            "species1 site1 species2 site2 epsilon_assoc bondvol source",
            sites,
        )
    filled = [(suffix, _clapeyron(*table)) for suffix, table in tables.items() if table[2]]
    return {suffix if k else "": text for k, (suffix, text) in enumerate(filled)}
