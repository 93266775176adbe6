"""Excess enthalpies of liquid mixtures."""

from curation.kinds.base import Kind, Variable
from curation.kinds.plausible import off_saturation, supercritical, too_cold

THERMOML = ("Excess molar enthalpy (molar enthalpy of mixing), kJ/mol", 1e3)
KIND = Kind(
    "excess_enthalpy",
    components=(2,),
    reads=("T", "P", "x"),
    needs=("T", "hE"),
    variables=(Variable("hE", "energy", r"excess (?:molar )?enthalpy|h ?m? ?\^?e", "hE/(J/mol)", THERMOML),),
    checks=(too_cold, supercritical, off_saturation),
)
