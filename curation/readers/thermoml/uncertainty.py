"""Standard uncertainties, from the several ways in which ThermoML states them."""

from statistics import NormalDist
from xml.etree.ElementTree import Element

from curation.readers.thermoml.document import number, text

USUAL_COVERAGE = 2.0  # where a record gives neither a coverage factor nor a level of confidence
# An element, and what it adds to the names of its children. A combined uncertainty is preferred.
ASSESSMENTS = {
    "CombinedUncertainty": "Comb",
    "PropUncertainty": "",
    "VarUncertainty": "",
    "ConstrUncertainty": "",
}


def _size(assessment: Element, name: str) -> float:
    """Of an asymmetric uncertainty, the larger side."""
    size = abs(number(assessment, f"n{name}Value") or 0.0)
    if (sides := assessment.find(f"Asym{name}")) is None:
        return size
    return max(size, *(abs(number(sides, f"n{side}Value") or 0.0) for side in ("Positive", "Negative")))


def _coverage(assessment: Element, definition: Element, prefix: str) -> float | None:
    """The factor k, stated or from the level of a normal distribution. None if what is stated cannot be.

    A constraint has them beside its value; a property or variable in its definition, under the assessment's number.
    """
    key = f"n{prefix}UncertAssessNum"
    declared = [assessment] if assessment.tag == "ConstrUncertainty" else definition.findall(assessment.tag)
    if wanted := text(assessment, key):
        declared = [entry for entry in declared if text(entry, key) == wanted]
    for entry in declared:
        if text(entry, f"n{prefix}CoverageFactor"):
            k = number(entry, f"n{prefix}CoverageFactor") or 0.0
            return k if k >= 0.5 else None
        if text(entry, f"n{prefix}UncertLevOfConfid"):
            percent = number(entry, f"n{prefix}UncertLevOfConfid") or 0.0
            return NormalDist().inv_cdf(0.5 + percent / 200) if 50 <= percent < 99.999999 else None
    return USUAL_COVERAGE


def standard(value: Element, definition: Element, notes: list[str]) -> float:
    """That of a value of this property, variable or constraint, in its unit; 0 if it has none."""
    for tag, prefix in ASSESSMENTS.items():
        assessments = value.findall(tag)
        for assessment in assessments:
            if size := _size(assessment, f"{prefix}StdUncert"):
                return size
        for assessment in assessments:
            if size := _size(assessment, f"{prefix}ExpandUncert"):
                if k := _coverage(assessment, definition, prefix):
                    return size / k
                notes.append(
                    "an uncertainty with an impossible coverage factor or level of confidence is not used"
                )
    return 0.0
