"""The table of activity models. A new one is a file beside this and a line below."""

from regress.models.activity import margules, nrtl, uniquac, van_laar, wilson

ACTIVITY = {
    "nrtl": nrtl.NRTL,
    "wilson": wilson.WILSON,
    "uniquac": uniquac.UNIQUAC,
    "margules": margules.MARGULES,
    "van-laar": van_laar.VAN_LAAR,
}
COMPARED = ("nrtl", "wilson", "uniquac")
"""Those that `compare` stands for."""
