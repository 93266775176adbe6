"""A ThermoML record as a tree, with its source and its compounds."""

import math
import re
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from curation.chemistry.compounds import Compounds
from curation.chemistry.identity import Identity
from curation.readers import limits
from curation.readers.thermoml import nist_json
from regress.common import InputError

XML = re.compile(rb"[\s\0\xef\xbb\xbf\xff\xfe]{0,4000}<\0*[?!A-Za-z]")
Catalogue = dict[tuple[str, str], Identity]
"""A record's compounds, under each of their `references`."""


def _tree(name: str, content: str | bytes) -> Element:
    """Without namespaces, and with the line number of each row of values."""
    from defusedxml.ElementTree import DefusedXMLParser

    builder = TreeBuilder()
    parser = DefusedXMLParser(target=builder, forbid_dtd=True)
    expat = parser.parser

    def start(tag: str, _: object) -> None:
        tag = tag.rpartition("}")[2]
        builder.start(tag, {"line": str(expat.CurrentLineNumber)} if tag == "NumValues" else {})

    expat.StartElementHandler, expat.EndElementHandler = start, builder.end
    parser.feed(content)
    root: Element = parser.close()
    level, depth = [root], 0
    while level:
        limits.check(name, "levels of XML", depth := depth + 1, limits.DEPTH)
        level = [child for own in level if len(own) for child in own]
    return root


def parse(name: str, content: bytes) -> Element:
    from defusedxml import DefusedXmlException

    if not XML.match(content):
        return nist_json.parse(name, content)
    limits.check_xml_depth(name, content)
    try:
        # The parser itself knows few encodings.
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
        root = _tree(name, content.decode(declared[1].decode()).lstrip() if declared else content)
    except InputError:
        raise
    except DefusedXmlException:
        cause = "it declares a DTD or entities, which ThermoML never needs"
        raise InputError(f"{name}: {cause}; remove them") from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{name}: not well-formed XML ({error})") from None
    if root.tag != "DataReport":
        cause = f"XML, but not ThermoML, whose outer element is DataReport and not {root.tag}"
        raise InputError(f"{name}: {cause}; give measurements as CSV, a workbook or Parquet")
    return root


def text(element: Element | None, path: str = ".") -> str:
    return " ".join((element.findtext(path) or "").split()) if element is not None else ""


def number(element: Element | None, path: str) -> float | None:
    if element is None or not (found := element.findtext(path)):
        return None
    try:
        value = float(found)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def source(root: Element) -> str:
    citation = root.find("Citation")
    authors = ", ".join(re.split(r"[,\[]", text(author))[0] for author in root.findall("Citation/sAuthor"))
    journal = f"{text(citation, 'sPubName')} {text(citation, 'sVol')}".strip()
    doi = text(citation, "sDOI")
    paper = f"{authors} {text(citation, 'yrPubYr')}".strip()
    return ", ".join(filter(None, (paper, journal, text(citation, "sPage"), doi and f"doi:{doi}")))


def references(element: Element | None) -> list[tuple[str, str]]:
    """The numbers by which an element refers to a compound."""
    paths = ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
    return [(path, text(element, path)) for path in paths if text(element, path)]


def _identify(entry: Element, compounds: Compounds, notes: list[str]) -> Identity:
    formula, digits = text(entry, "sFormulaMolec").replace(" ", ""), text(entry, "RegNum/nCASRNum")
    cas = f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1:]}" if digits else ""
    name = text(entry, "sCommonName") or text(entry, "sIUPACName") or text(entry, "sCASName")
    structure = text(entry, "sStandardInChI") or cas
    label = name or structure or f"compound {text(entry, 'RegNum/nOrgNum')} {formula}"
    unknown = Identity(label.lower(), label, label, inchi=formula or None)
    try:
        found = compounds.identify(name, structure) if name or structure else unknown
    except InputError as error:
        notes.append(f"{error}; until then it is an unknown compound")
        return unknown
    if not found.inchi:
        return replace(found, inchi=formula or None)
    masses = [compounds.molar_mass(identity) for identity in (found, replace(unknown, key=""))]
    if not text(entry, "sStandardInChI") and masses[0] and masses[1] and abs(masses[0] - masses[1]) > 5e-4:
        cause = f"the index has it as {found.formula}, and the record as {formula}"
        notes.append(f'"{label}" is left unknown: {cause}')
        return unknown
    return found


def catalogue(root: Element, compounds: Compounds, notes: list[str]) -> Catalogue:
    known: Catalogue = {}
    for entry in root.findall("Compound"):
        known |= dict.fromkeys(references(entry), _identify(entry, compounds, notes))
    return known
