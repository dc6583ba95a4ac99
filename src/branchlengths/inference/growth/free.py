"""The best b = ρλ and r = λ - μ, with no assumption on ρ. Time is in crown ages."""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from ...numerics.likelihood import allowed_drop
from ...numerics.logspace import Values, log_add, log_growth
from ...theory.birth_death import BirthDeath
from .. import profile
from ..surface import Surface

LEAST_SAMPLING = 1e-300
BARE = 100.0  # in units of 1/r, a stretch with no split that is as good as endless
_LEAST_SPREAD = 2e-7  # of the split ages; closer than that, r is lost to rounding


def log_w(log_b: Values, r: Values, age: Values) -> Floats:
    """Return log W, for a b that may be too small for a float."""
    return log_add(0.0, log_b + log_growth(r, age))


def logistic_rate(spread: float) -> float:
    """Guess r from the standard deviation of the split ages, which in a star are logistic."""
    return math.pi / math.sqrt(3) / spread


def log_max_sampling(log_b: float, r: float) -> float:
    """Return the log of the largest ρ at which b and r need no negative death rate."""
    return min(log_b - math.log(r), 0.0) if r > 0 else 0.0


class FreeFit(NamedTuple):
    """The peak of a surface. Both values are NaN if it has none."""

    surface: Surface
    log_b: float
    r: float

    @classmethod
    def of(cls, surface: Surface) -> "FreeFit":
        """Climb from the better of two guesses: pure birth, and the logistic law of a star."""
        ages = surface.ages
        if (spread := float(ages.std())) < _LEAST_SPREAD:
            return cls(surface, math.nan, math.nan)
        birth = (ages.size - 1) / (ages.sum() + 1)
        r = logistic_rate(spread)
        starts = (math.log(birth), birth), (math.log(r) - r * float(np.median(ages)), r)
        return cls(surface, *surface.peak(*max(starts, key=lambda at: surface.score(*at)[0])))

    @property
    def height(self) -> float:
        """The log-likelihood at the peak."""
        return self.surface.score(self.log_b, self.r)[0]

    @property
    def log_max_sampling(self) -> float:
        """The log of the largest ρ at which these b and r need no negative death rate."""
        return log_max_sampling(self.log_b, self.r)

    def rates(self) -> tuple[float, float]:
        """Return birth and death at the largest ρ, where their difference loses no digits."""
        birth = self.r if self.log_max_sampling < 0 else max(math.exp(self.log_b), self.r)
        return birth, birth - self.r

    def model(self, unit: float) -> BirthDeath:
        """Return those rates for a crown age of `unit`, with ρ no lower than a float allows."""
        birth, death = self.rates()
        sampling = max(math.exp(self.log_max_sampling), LEAST_SAMPLING)
        return BirthDeath(birth / unit, death / unit, sampling)

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the profile-likelihood interval of r."""
        floor = self.height - allowed_drop(confidence)
        return profile.net_interval(self.surface, None, self.log_b, self.r, floor)

    def largest_sampling(self, confidence: float) -> float:
        """Return the upper end of the interval of the largest ρ."""
        floor = self.height - allowed_drop(confidence)
        start = max(self.log_max_sampling, math.log(LEAST_SAMPLING))
        return profile.largest_sampling(self.surface, start, floor)
