"""Confidence intervals for differences between policies that met the same traffic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Difference:
    """How much more one policy contributes than another, with a 95% interval where there is one."""

    policy: str
    against: str
    difference: float
    #: As a share of what `against` contributes, if that is positive.
    share: float | None
    low: float | None
    high: float | None
    #: ``replications``; or with only one of those, ``calls``.
    paired_by: str
    pairs: int


def difference(
    policy: str, against: str, ours: Sequence[Sequence[float]], theirs: Sequence[Sequence[float]]
) -> Difference:
    """From each policy's contributions, by replication and call.

    Replications are independent. The calls of one, which Kraft pairs, compete for the same trains.
    """
    if len(ours) > 1:
        paired_by, scale = "replications", 1
        pairs = [(sum(a), sum(b)) for a, b in zip(ours, theirs, strict=True)]
    else:
        paired_by, scale = "calls", len(ours[0])
        pairs = list(zip(ours[0], theirs[0], strict=True))
    gains, base = [a - b for a, b in pairs], fmean(map(sum, theirs))
    gain, low, high = scale * fmean(gains or [0.0]), None, None
    if len(gains) > 1:
        from scipy.special import stdtrit

        quantile = float(stdtrit(len(gains) - 1, (1 + CONFIDENCE) / 2))
        half = scale * quantile * stdev(gains) / math.sqrt(len(gains))
        low, high = gain - half, gain + half
    share = gain / base if base > 0 else None
    return Difference(policy, against, gain, share, low, high, paired_by, len(gains))
