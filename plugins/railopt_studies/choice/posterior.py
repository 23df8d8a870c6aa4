"""What the samples say about each alternative's mean value (Young's sections 4.3 and 4.5).

Values are taken to be jointly normal, of unknown mean and covariance. With a flat prior the means
then follow a multivariate t, in which each difference has the posterior of a paired t test.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from railopt.toolkit.arrays import Floats

#: With fewer, the posterior has no mean.
FEWEST_SAMPLES = 3
_DRAWS = 50_000
_MORE_SAMPLES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000)


@dataclass(frozen=True)
class Posterior:
    """Arrays are by alternative."""

    mean: Floats
    #: Half the width of the 95% interval of the mean, and of its distance behind the best.
    margin: Floats
    behind_margin: Floats
    #: That it has the highest mean, and that it does best on the next population.
    probability_best: Floats
    probability_wins: Floats
    #: What it would be worth to know the means, and to see so many more samples, before choosing.
    perfect_information: float
    sample_information: dict[int, float]


def posterior(values: Floats) -> Posterior:
    """From the values of each sample (a row) under each alternative (a column)."""
    samples, alternatives = values.shape
    mean, tie = values.mean(axis=0), 1e-9 * np.abs(values).max()
    behind = values - values[:, [mean.argmax()]]
    width = stdtrit(samples - 1, 0.975) / np.sqrt(samples)
    lead, errors = behind.mean(axis=0), _errors(behind)

    def information(share: float) -> float:
        """The expected gain from choosing again, once a share of the variance is resolved."""
        return max(0.0, float((lead + np.sqrt(share) * errors).max(axis=1).mean()))

    return Posterior(
        mean=mean,
        margin=width * values.std(axis=0, ddof=1),
        behind_margin=width * behind.std(axis=0, ddof=1),
        probability_best=_wins(lead + errors, tie) / len(errors),
        probability_wins=(1 + _wins(values, tie)) / (alternatives + samples),
        perfect_information=information(1),
        sample_information={more: information(more / (samples + more)) for more in _MORE_SAMPLES},
    )


def _errors(values: Floats) -> Floats:
    """Draws of the true means less the sample's, in opposite pairs so that they add up to 0."""
    samples, rng = len(values), np.random.default_rng(0)
    # Unlike a Cholesky factor, this exists when two alternatives always move together.
    root = np.linalg.qr(values - values.mean(axis=0), mode="r")
    scale = np.sqrt(samples * rng.chisquare(samples - 1, (_DRAWS, 1)))
    errors = rng.standard_normal((_DRAWS, len(root))) @ root / scale
    return np.vstack([errors, -errors])


def _wins(values: Floats, tie: float) -> Floats:
    """How many rows each column is highest in. Those that tie share the row."""
    top = values >= values.max(axis=1, keepdims=True) - tie
    return np.asarray((top / top.sum(axis=1, keepdims=True)).sum(axis=0))
