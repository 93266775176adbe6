"""NRTL pairs for Simulis, Aspen Plus, DWSIM and ChemSep."""

import re
import textwrap
from collections.abc import Sequence
from xml.etree import ElementTree

from regress.common import CELSIUS
from regress.models.activity.nrtl import R_CAL
from stillroom.views.exporters.entry import Entry, Files, Pair, Refusal, nrtl_pairs, one_line, only_a_and_b
from stillroom.views.exporters.tables import as_csv


def to_simulis(a: float, b: float) -> tuple[float, float]:
    """A0 and AT of tau = (A0 + AT (T - 273.15)) / (R T)."""
    return R_CAL * (b + CELSIUS * a), R_CAL * a


def to_dwsim(a: float, b: float) -> tuple[float, float]:
    """A and B of tau = (A + B T) / (R T)."""
    return R_CAL * b, R_CAL * a


def _ascii(text: str) -> str:
    return one_line(text).encode("ascii", "replace").decode()


def _comments(mark: str, entry: Entry) -> list[str]:
    notes = [textwrap.wrap(_ascii(note), 76, subsequent_indent="  ") for note in (entry.name, *entry.notes)]
    return [mark, *(f"{mark} {line}" for note in notes for line in note)]


def to_simulis_table(entries: Sequence[Entry]) -> Files:
    """In cal/mol and cal/(mol K), for tau = (A0 + AT (T - 273.15)) / (R T)."""
    header = "compound_1 compound_2 cas_1 cas_2 A0_12 A0_21 c0_12 AT_12 AT_21 cT_12 unit fit notes"
    rows: list[Sequence[object]] = [header.split()]
    for entry, pairs in nrtl_pairs(entries):
        for first, second, p in pairs:
            (A12, T12), (A21, T21) = (to_simulis(p[f"a{ij}"], p[f"b{ij}"]) for ij in ("12", "21"))
            numbers = [float(f"{value:.12g}") for value in (A12, A21, p["c12"], T12, T21, 0)]
            names = [first.name, second.name, first.cas, second.cas]
            rows.append([*names, *numbers, "cal/mol", entry.name, "; ".join(entry.notes)])
    return {"": as_csv(rows)}


def to_aspen(entries: Sequence[Entry]) -> Files:
    ids: dict[tuple[str, str | None], str] = {}
    lines = ["PROP-DATA NRTL-1", "    IN-UNITS SI", "    PROP-LIST NRTL"]
    for entry, pairs in nrtl_pairs(entries, check=lambda pair: None):
        lines += _comments(";", entry)
        for first, second, p in pairs:
            for compound in (c for c in (first, second) if (c.name, c.cas) not in ids):
                stem = re.sub(r"^(?![A-Z])", "C", re.sub("[^A-Z0-9]", "", compound.name.upper()))[:8]
                free = (stem[: 8 - len(tail)] + tail for tail in ("", *map(str, range(2, 10_000))))
                ids[compound.name, compound.cas] = next(name for name in free if name not in ids.values())
            for i, j, ij in ((first, second, "12"), (second, first, "21")):
                numbers = " ".join(f"{p[name + ij]:.9G}" for name in "abc")
                start = f"    BPVAL {ids[i.name, i.cas]} {ids[j.name, j.cas]} {numbers}"
                low, high = entry.temperatures(first, second)
                end = f"0 {p['e' + ij]:.12G} {p['f' + ij]:.12G} {low:.2f} {high:.2f}"
                lines.append(f"{start} {end}" if len(f"{start} {end}") <= 80 else f"{start} &\n        {end}")
    legend = [f"; {id_:8} = {_ascii(name)[:50]} ({cas})" for (name, cas), id_ in ids.items()]
    return {"": "\n".join(["; Give the components these ids:", *legend, "", *lines, ""])}


def to_dwsim_xml(entries: Sequence[Entry]) -> Files:
    root = ElementTree.Element("Interactions")
    for entry, pairs in nrtl_pairs(entries):
        for first, second, p in pairs:
            element = ElementTree.SubElement(root, "Interaction")
            texts = {"Comp1": first.name.capitalize(), "Comp2": second.name.capitalize(), "Model": "NRTL"}
            description = "; ".join([entry.name, *entry.notes])
            texts |= {"DataType": "Txy", "Description": description, "RegressionFile": ""}
            for tag, text in texts.items():
                ElementTree.SubElement(element, tag).text = one_line(text)
            (A12, B12), (A21, B21) = (to_dwsim(p[f"a{ij}"], p[f"b{ij}"]) for ij in ("12", "21"))
            parameters = ElementTree.SubElement(element, "Parameters")
            for name, value in {"A12": A12, "A21": A21, "B12": B12, "B21": B21, "alpha12": p["c12"]}.items():
                ElementTree.SubElement(parameters, "Parameter", name=name).text = f"{value:.12g}"
    ElementTree.indent(root)
    return {"": ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n"}


def to_chemsep(entries: Sequence[Entry]) -> Files:
    def check(pair: Pair) -> None:
        only_a_and_b(pair)
        first, second, p = pair
        if p["a12"] or p["a21"]:
            raise Refusal(
                f"ChemSep holds only b, and {first.name} + {second.name} has a temperature term a; fit it with --fix a=0"
            )
        if not (first.cas and second.cas):
            raise Refusal("ChemSep needs a CAS number for each compound")

    lines = ["[IPD]", "Comment=NRTL parameters from Stillroom", "Units=cal/mol"]
    for entry, pairs in nrtl_pairs(entries, check):
        lines += _comments("#", entry)
        for first, second, p in pairs:
            A12, A21 = (to_dwsim(0, p[key])[0] for key in ("b12", "b21"))
            names = re.sub(r"[^\w/,()+-]", "", f"{first.name}/{second.name}", flags=re.ASCII)
            lines.append(f"{first.cas}  {second.cas}  {A12:.10g}  {A21:.10g}  {p['c12']:.10g}  {names}")
    return {"": "\n".join([*lines, ""])}
