"""Measured liquids against those that the model calculates.

A tie line is compared with the calculated one through its midpoint, and a single liquid with the nearest point of the
calculated binodal. Arrays of liquids have the axes (..., 2, components, rows).
"""

from functools import cached_property
from itertools import permutations

import numpy as np

from regress.common import Array, Values
from regress.core import LIQUIDS, Data, numbered
from regress.equilibrium.flash import Liquids, flash, tie_lines
from regress.equilibrium.mixture import Mixture
from regress.equilibrium.stability import ABSENT
from regress.observations.base import Comparison, Observation, compare
from regress.observations.liquids.partners import ENDS, TRACE, measured_liquids
from regress.observations.liquids.soundness import ThirdLiquid
from regress.optimize.problem import side_by_side

# Of a binary: an error of 8 % in the minor component counts as one of 0.01 in a mole fraction.
SOLUBILITY = 0.125
DILUTE = 0.008  # of more components: what an error by a factor e adds to that in the mole fraction itself
NARROW = 2.0  # in ln(x_i/x_j): a gap of this width counts half
DEFAULT_UNCERTAINTY = 0.005  # for the likelihood: in a mole fraction, or 4 % of a solubility


def _ends_last(first: Array, second: Array) -> Array:
    return np.moveaxis(np.array([first, second]), (0, 1), (-3, -2))


def _ln(x: Array) -> Array:
    return np.log(np.where(x.real > ABSENT, x, ABSENT))


class TieLines(Observation):
    """For data that have been through `with_partners`."""

    KINDS = ("lle", "vlle")
    objective = "liquids"

    def __init__(self, mixture: Mixture, data: Data, objective: str | None = None) -> None:
        self.mixture, self.data, self.T = mixture, data, data["T"]
        self.members = data.fractions("member", len(mixture.system)) == 1
        self.measured = measured_liquids(data, len(mixture.system))
        self.given = np.isfinite(self.measured[:, 0])

        # A row is of a binary, or a tie line of more components, or a lone point of their binodal.
        self.binary = self.members.sum(axis=0) == 2
        self.whole = self.given[0] & self.given[1]
        self.on_binodal = ~self.binary & ~self.whole

        ends, lone = (
            np.array([data.fractions(name, len(self.members)) for name in ENDS]),
            np.nansum(self.measured, axis=0),
        )
        present = np.where(self.on_binodal, lone, ends.sum(axis=0)) > 0
        ends = np.where(present, np.where(ends > 0, ends, TRACE), 0.0)
        self.ends = ends / ends.sum(axis=1, keepdims=True)
        """Both liquids of each row, measured or not, with no zero for a component that is present."""
        known = np.where(self.whole & ~self.binary, np.nan_to_num(self.measured), self.ends)
        self.feed = np.where(self.on_binodal, lone, known.mean(axis=0))

        self.ratio = np.where(self.binary & self.members, 3 - 2 * np.cumsum(self.members, axis=0), 0)
        """1 and -1 for a binary's components: each of its liquids has one residual, in ln(x_i/x_j)."""
        detected = ((self.measured > 0) | ~self.members).all(axis=1, keepdims=True)
        self.used = self.given[:, None] & np.where(self.binary, (self.ratio > 0) & detected, present)
        self.third = ThirdLiquid(mixture, self.T, np.flatnonzero(self.used.any(axis=(0, 1))))
        self.error = self._narrowness() * (self._uncertainty() if objective == "likelihood" else 1.0)
        self.strictness = 1 / DEFAULT_UNCERTAINTY if objective == "likelihood" else 1.0

    def _narrowness(self) -> Array:
        """Toward a critical point the least error in T moves the liquids far, so a narrow gap counts less."""
        width = np.abs((self.ratio * (_ln(self.ends[1]) - _ln(self.ends[0]))).sum(axis=0))
        return np.ones(self.used.shape) + self.binary * (NARROW / np.maximum(width, 1.0)) ** 4

    def _uncertainty(self) -> Array:
        minor = np.where(self.members, self.ends, 1.0).min(axis=1, keepdims=True)
        stated = self.data["u_x"] * np.where(self.binary, SOLUBILITY / minor, 1.0)
        return np.where(stated > 0, stated, DEFAULT_UNCERTAINTY)

    @cached_property
    def branches(self) -> dict[tuple[int, int], Array]:
        """By solvent and solute: which liquids (2, rows) are of that binary, and the richer of two in the solvent."""
        found = {}
        for solvent, solute in permutations(range(len(self.members)), 2):
            richer = self.ends[:, solvent] > self.ends[::-1, solvent]
            own = richer & self.used.any(axis=1) & self.binary & self.members[solvent] & self.members[solute]
            if own.any():
                found[solvent, solute] = own
        return found

    def branch_errors(self, values: Values) -> list[Array]:
        """The residuals of each of the `branches`, as errors in ln(x_i/x_j)."""
        errors = np.zeros(self.used.shape)
        errors[self.used] = self.residuals(values)[: self.used.sum()]
        errors = (errors * self.error / self._narrowness()).sum(axis=1) / SOLUBILITY
        return [errors[own] for own in self.branches.values()]

    @cached_property
    def rows(self) -> Array:
        return np.append(np.nonzero(self.used)[2], self.third.rows)

    @property
    def owners(self) -> Array:
        """A binary's liquid and a lone point measure one thing each; a ternary tie line three, one a component."""
        liquid, component, row = np.nonzero(self.used)
        own = len(self.feed) * row + np.where(self.binary[row], liquid, component * self.whole[row])
        return np.append(own, [own[row == k][0] for k in self.third.rows]).astype(int)

    def _ln_activities(self, x: Array, values: Values) -> Array:
        """Of liquids with one row a component. The result has the components next to last."""
        return np.moveaxis(np.array(self.mixture.one_liquid(x, self.T, values)), 0, -2) + _ln(
            np.moveaxis(x, 0, -2)
        )

    def solved(self, values: Values) -> Liquids:
        guess = _ln(self.ends[1]) - _ln(self.ends[0])
        found = tie_lines(self.mixture.one_liquid, self.feed, self.T, values, guess)
        return found.along(self.ends[1] - self.ends[0])

    def _nearest(self, liquids: Liquids, values: Values) -> Array:
        """The calculated liquids; for a lone point, moved along the binodal's tangent to the nearest place.

        The binodal's normal is the change of the activities along the tie line.
        """
        ends = _ends_last(liquids.first, liquids.second)
        if not self.on_binodal.any():
            return ends
        near = np.where(self.given[0], liquids.first, liquids.second)
        line = liquids.first + liquids.second - 2 * near
        here, further = (
            np.array(self.mixture.one_liquid(near + s * line, self.T, values)) for s in (0, 1e-6)
        )
        normal = np.moveaxis(line / (near + ABSENT) + (further - here) / 1e-6, 0, -2)
        normal = normal - (self.feed * normal).sum(axis=-2, keepdims=True)
        off = (normal * (np.moveaxis(near, 0, -2) - self.feed)).sum(axis=-2, keepdims=True)
        moved = self.feed * np.exp(normal * off / (self.feed * normal**2).sum(axis=-2, keepdims=True))
        moved = moved / moved.sum(axis=-2, keepdims=True)
        return np.where(self.on_binodal & self.given[:, None], moved[..., None, :, :], ends)

    def _errors(self, calculated: Array) -> Array:
        relative = _ln(calculated) - _ln(self.ends)
        of_many = (
            calculated - np.nan_to_num(self.measured) + DILUTE * np.arcsinh(relative) * (self.measured > 0)
        )
        of_two = SOLUBILITY * (self.ratio * relative).sum(axis=-2, keepdims=True)
        return np.where(self.binary, of_two, of_many)

    def _unequal(self, values: Values) -> Array:
        """By how much ln of each activity differs between a row's two liquids."""
        return self._ln_activities(self.ends[1], values) - self._ln_activities(self.ends[0], values)

    def residuals(self, values: Values) -> Array:
        liquids = self.solved(values)
        errors = self._errors(self._nearest(liquids, values))
        if (merged := liquids.phases != 2).any():
            # Both liquids count as the midpoint, and the more so the further the model is from splitting it.
            line, ideal = self.ends[1] - self.ends[0], _ln(self.ends[1]) - _ln(self.ends[0])
            convexity = (line * self._unequal(values)).sum(axis=-2) / (line * ideal).sum(axis=0)
            factor = 1 + convexity * np.sign(convexity.real)
            penalty = self._errors(self.ends.mean(axis=0)) * factor[..., None, None, :]
            errors = np.where(merged[..., None, None, :], penalty, errors)
        plane = np.moveaxis(liquids.ln_gamma, 0, -2) + _ln(self.feed)
        depth = self.third.depth(_ends_last(liquids.first, liquids.second), plane, values)
        depth = np.where(merged[..., self.third.rows], 0.0, depth)
        return side_by_side([(errors / self.error)[..., self.used], self.strictness * depth])

    def calculated(self, values: Values) -> tuple[Array, Array]:
        """The liquids as they are reported, and the rows that the model does not split.

        A midpoint or a lone liquid that no tie line like the measured one passes through has its stable liquids.
        That is usual near a critical point, where a search from the narrow measured gap misses a wide calculated one.
        """
        liquids, of_many = self.solved(values), self.whole & ~self.binary
        lost = (liquids.phases != 2) | (of_many & ((liquids.share <= 0) | (liquids.share >= 1)))
        found = np.where(lost, np.where(self.whole, self.feed, np.nan), self._nearest(liquids, values))
        if lost.any():
            feed = np.where(self.whole, self.feed, np.nansum(self.measured, axis=0))
            stable = flash(self.mixture.one_liquid, feed, self.T, values).along(self.ends[1] - self.ends[0])
            split = lost & (stable.phases >= 2)
            found, lost = np.where(split, self._nearest(stable, values), found), lost & ~split
        return found, lost

    def figures(self, values: Values) -> Array:
        """What it calculates for each measured fraction: a binary's as ln(x_i/x_j)."""
        calculated = self._nearest(self.solved(values), values)
        ratios = (self.ratio * _ln(calculated)).sum(axis=-2, keepdims=True)
        return np.where(self.binary, ratios, calculated)[..., self.used]

    def compare(self, values: Values) -> list[Comparison]:
        calculated, measured = self.calculated(values)[0], np.where(self.members, self.measured, np.nan)
        names = {(s, i): numbered(own, i) for s, own in enumerate(LIQUIDS) for i in range(len(self.members))}
        return compare(self.data, {name: (measured[at], calculated[at]) for at, name in names.items()})


class EqualActivities(TieLines):
    """The same data with no equation to solve, for screening many starts."""

    def __init__(
        self, mixture: Mixture, data: Data, objective: str | None = None, traces: float = 0.0
    ) -> None:
        """In a table of three components a trace often has one digit, so it counts as little as that fraction."""
        super().__init__(mixture, data)
        least = np.where(self.measured == 0, 0.0, self.ends).min(axis=0)
        self.weights = (least > 0) * np.where(self.binary, SOLUBILITY, 0.1 * np.sqrt(least + traces))
        self.weights = self.weights * np.where(self.on_binodal, 0.3, 1.0)

    @cached_property
    def rows(self) -> Array:
        return np.append(np.nonzero(self.weights)[1], self.third.rows)

    @property
    def owners(self) -> Array:
        return self.rows

    def residuals(self, values: Values) -> Array:
        first, second = (self._ln_activities(end, values) for end in self.ends)
        plane = np.where(self.ends[0] > self.ends[1], first, second)
        gaps = (self.weights * np.arcsinh(second - first))[..., self.weights > 0]
        return side_by_side([gaps, 0.01 * self.third.depth(self.ends, plane, values)])
