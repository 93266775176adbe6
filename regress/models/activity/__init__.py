"""The table of activity models. A new one is a file beside this and a line below."""

from regress.models.activity import nrtl, uniquac, wilson

ACTIVITY = {
    "nrtl": nrtl.NRTL,
    "wilson": wilson.WILSON,
    "uniquac": uniquac.UNIQUAC,
}
COMPARED = ("nrtl", "wilson", "uniquac")
"""Those that `compare` stands for."""
