"""Shewhart's three-sigma limits.

They come from a series' earliest points and never from its newest, so that neither a jump nor a
slow drift can widen the limits by which it is judged.
"""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

_Point = TypeVar("_Point")

FEWEST_POINTS = 4
_MOST_POINTS = 10
_D2 = 1.128  # the mean range of two normal values, in standard deviations


class Limits(NamedTuple):
    low: float
    centre: float
    high: float


def baseline(points: Sequence[_Point]) -> Sequence[_Point]:
    return points[:-1][:_MOST_POINTS]


def around(centre: float, changes: Sequence[float], least_sigma: float) -> Limits | None:
    """Limits for single values, from the changes between consecutive ones."""
    if len(changes) < FEWEST_POINTS - 1:
        return None
    sigma = max(statistics.fmean(map(abs, changes)) / _D2, least_sigma)
    return Limits(centre - 3 * sigma, centre, centre + 3 * sigma)


def individuals(values: Sequence[float], least_sigma: float) -> Limits | None:
    early = baseline(values)
    changes = [after - before for before, after in pairwise(early)]
    return around(statistics.fmean(early), changes, least_sigma) if early else None


def pooled(deviations: Sequence[tuple[float, int]]) -> float | None:
    """The process's standard deviation, from (standard deviation, degrees of freedom) pairs."""
    early = baseline(deviations)
    if len(early) < FEWEST_POINTS:
        return None
    return math.sqrt(sum(s * s * df for s, df in early) / sum(df for _, df in early))


def deviation_limit(sigma: float, degrees_of_freedom: int) -> float:
    """The upper limit of a standard deviation chart, B6 times sigma."""
    half = degrees_of_freedom / 2
    c4 = math.exp(math.lgamma(half + 0.5) - math.lgamma(half)) / math.sqrt(half)
    return sigma * (c4 + 3 * math.sqrt(1 - c4 * c4))
