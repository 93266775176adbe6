"""Dimerisation of carboxylic acids in the vapour. Puentes et al. 2018, eqs 7 to 12 and Table 3."""

import numpy as np

from regress.core.common import Array

# L and M by CAS number. Acids of five, six and eight carbons are the paper's interpolated values.
CONSTANTS = {
    "64-18-6": (-10.743, 3083.0),  # methanoic
    "64-19-7": (-10.421, 3166.0),  # ethanoic
    "79-09-4": (-10.843, 3316.0),  # propanoic
    "107-92-6": (-10.100, 3040.0),  # butanoic
    "79-31-2": (-10.100, 3040.0),  # 2-methylpropanoic
    "116-53-0": (-10.005, 2993.0),  # 2-methylbutanoic
    "503-74-2": (-10.005, 2993.0),  # 3-methylbutanoic
    "109-52-4": (-10.005, 2993.0),  # pentanoic, by the paper's rule that the carbon number decides
    "142-62-1": (-9.891, 2943.0),  # hexanoic
    "111-14-8": (-9.807, 2900.0),  # heptanoic
    "124-07-2": (-9.703, 2851.3),  # octanoic
}


def constant(T: Array, L: float, M: float) -> Array:
    """K_D = p_dimer / p_monomer^2 in 1/Pa: 7.5 x 10^(L + M/T) per kPa."""
    return 7.5e-3 * np.exp(np.log(10) * (L + M / T))


def monomer_fraction(K: Array, P_sat: Array) -> Array:
    """Monomers' share of the molecules in the pure acid's saturated vapour."""
    return 2 / (1 + np.sqrt(1 + 4 * K * P_sat))
