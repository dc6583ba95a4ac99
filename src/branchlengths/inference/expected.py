"""The exact laws given tips and crown age, for hundreds of fitted models at once."""

import numpy as np

from .._types import Floats
from ..numerics.logspace import log_add, quiet
from ..theory.clock import Clock
from ..theory.condition import Condition
from ..theory.interface import FittedRates
from ..theory.weights import interior_weights, pendant_weights

# One fixed rule is good to about 1e-4, far below the noise of any tree, and the bootstrap
# calibrates the statistic as it is computed.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_ANGLES = np.pi / 4 * (_ROOTS + 1)
_NODES, _MASSES = np.sin(_ANGLES) ** 2, np.pi / 4 * np.sin(2 * _ANGLES) * _WEIGHTS
_MODELS_AT_ONCE = 32


def _pendant(clock: Clock, given: Condition, lengths: Floats) -> Floats:
    return np.exp(pendant_weights(clock, given).older(clock.at(lengths).log_above))[..., 0]


def _interior(clock: Clock, given: Condition, lengths: Floats) -> Floats:
    """Integrate over the quantile of the end, up to the oldest end that leaves room."""
    oldest = clock.at(clock.top - lengths, lengths)
    log_above = log_add(oldest.log_above, oldest.log_below + np.log1p(-_NODES))
    end = clock.age_at(oldest.log_below + np.log(_NODES), log_above)
    longer = interior_weights(clock, given, log_above).older(clock.at(end + lengths).log_above)
    return np.asarray(np.exp(longer + oldest.log_below) @ _MASSES)


@quiet
def share_longer(kind: str, rates: Floats, given: Condition, lengths: Floats) -> Floats:
    """Return the survival function at `lengths`, for each row (λ, μ, log ρ) of `rates`."""
    law, rows = _pendant if kind == "pendant" else _interior, []
    for first in range(0, len(rates), _MODELS_AT_ONCE):
        birth, death, log_sampling = rates[first : first + _MODELS_AT_ONCE].T[..., None, None]
        clock = Clock(FittedRates(birth, death, log_sampling=log_sampling), given.age)
        rows.append(law(clock, given, lengths[:, None]))
    return np.concatenate(rows)
