"""Which measurements would most narrow a set of predictions: I-optimal design, to first order."""

from collections.abc import Iterator, Sequence

import numpy as np

from regress.common import Array


def variances(slopes: Array, covariance: Array) -> Array:
    return np.sum(slopes @ covariance * slopes, axis=-1)


def _after(covariance: Array, measured: Array) -> Array:
    """For any number of candidates (..., values, parameters)."""
    seen = measured @ covariance
    return covariance - seen.mT @ np.linalg.solve(np.eye(measured.shape[-2]) + seen @ measured.mT, seen)


def _left(candidates: Array, chosen: Sequence[int]) -> Array:
    size = candidates.shape[-1]
    return _after(np.eye(size), candidates[list(chosen)].reshape(-1, size))


def choose(targets: Array, candidates: Array, alike: Array, count: int) -> Iterator[tuple[int, Array]]:
    """The candidates to measure, the most telling first, each with the covariance that is left after it.

    The parameters are scaled to the covariance 1. `targets` (values, parameters) are the slopes of what is to be
    predicted; `candidates` (candidates, values, parameters) are those of each measurement, over its error. Two that
    are `alike` (candidates, candidates) share the model's error, so they are not both chosen while others are left.
    """
    wanted, every = targets.T @ targets, np.arange(len(candidates))

    def best(among: Array, others: list[int]) -> int:
        among = among[~np.isin(among, others)]
        left = np.einsum("kij,ij->k", _after(_left(candidates, others), candidates[among]), wanted)
        return int(among[np.lexsort((left, alike[others][:, among].any(axis=0)))[0]])

    chosen, order = list[int](), list[int]()
    for _ in range(min(count, len(candidates))):
        chosen.append(best(every, chosen))
    # An early choice was made without the later ones, so each is made again beside the rest.
    for k in [*range(len(chosen))] * 2:
        chosen[k] = best(every, chosen[:k] + chosen[k + 1 :])
    for _ in chosen:
        order.append(best(np.array(chosen), order))
        yield order[-1], _left(candidates, order)
