"""Constant rates as a tree sees them: b = ρλ and r = λ - μ, with the crown age as the unit.

b is held as its logarithm, since a star-like tree can need one too small for a float.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Floats
from ...numerics.logspace import Values, growth_time, log_growth
from ...theory.birth_death import BirthDeath
from ..growth.free import BARE, LEAST_SAMPLING, FreeFit, log_max_sampling, log_w, logistic_rate
from ..newton import score
from ..surface import Surface

_LARGE = 3000


class Constant(NamedTuple):
    """The values of log b and r; or a column of each, with a row for each of several trees."""

    log_b: Values
    r: Values

    def log_odds(self, age: Values) -> Floats:
        """Return log(W - 1)."""
        return self.log_b + log_growth(self.r, age)

    def log_w(self, age: Values) -> Floats:
        """Return log W."""
        return log_w(self.log_b, self.r, age)

    def pulled_rate(self, age: Values) -> Floats:
        """Return W' / W."""
        return np.exp(self.log_b + self.r * age - self.log_w(age))

    @property
    def _moderate(self) -> bool:
        """Whether W can be computed without logarithms, which is several times faster."""
        return bool(np.all((abs(self.log_b) < 300) & (abs(self.r) < 300) & (self.r != 0)))

    def share_younger(self, age: Values) -> Floats:
        """Return F(age) / F(1), the share of the splits after the root that are younger."""
        if self._moderate:
            against = self.r * np.exp(-self.log_b) / np.expm1(self.r * age)
        else:
            against = np.exp(-self.log_odds(age))
        return (1 + np.exp(-self.log_odds(1.0))) / (1 + against)

    def age_at(self, share: Floats) -> Floats:
        """Invert `share_younger`."""
        odds = share / (1 - share + np.exp(-self.log_odds(1.0)))
        if self._moderate:
            return np.fmin(np.log1p(odds * (self.r * np.exp(-self.log_b))) / self.r, 1.0)
        return np.minimum(growth_time(self.r, np.log(odds) - self.log_b), 1.0)

    @property
    def max_sampling(self) -> float:
        """The largest ρ at which b and r need no negative death rate."""
        return math.exp(log_max_sampling(float(self.log_b), float(self.r)))

    def model(self, sampling: float | None, crown_age: float) -> BirthDeath | None:
        """Return the rates per unit of the tree's lengths, by default at `max_sampling`.

        There are none if that is too small for a float.
        """
        if (sampling := sampling or self.max_sampling) < LEAST_SAMPLING:
            return None
        birth = math.exp(self.log_b - math.log(sampling))
        return BirthDeath(birth / crown_age, max(birth - self.r, 0.0) / crown_age, sampling)


class Assumptions(NamedTuple):
    """What a fit takes as given: ρ or None, a condition, and the stem age in crown ages."""

    sampling: float | None
    condition: str = "crown"
    stem: float = 1.0

    def refit(self, ages: Floats, truth: Constant) -> Constant:
        """Fit a simulated tree. For a large one, a single Newton step from the truth is enough."""
        if ages.size > _LARGE and self.condition == "crown":
            _, d_b, d_r, d_bb, d_br, d_rr = score(ages, *truth)
            if (determinant := d_bb * d_rr - d_br**2) > 0:
                step = np.array([d_br * d_r - d_rr * d_b, d_br * d_b - d_bb * d_r]) / determinant
                found = Constant(*np.add(truth, step))
                if found.max_sampling >= (self.sampling or 0):
                    return found
        return self.fit(ages, truth)

    def fit(self, ages: Floats, near: Constant | None = None) -> Constant:
        """Fit b and r to sorted ages. They are NaN if the likelihood has no peak."""
        surface = Surface(ages, self.condition, self.stem)
        if self.sampling is not None:
            birth, death = surface.best_rates(self.sampling)
            return Constant(np.log(self.sampling) + np.log(birth), birth - death)
        if near is not None and near.r < BARE:
            return Constant(*surface.peak(*near))
        if not logistic_rate(ages[:-1].std()) < 1e12:
            return Constant(math.nan, math.nan)
        # Unless the tips are given, a long wait at the root limits r however close the rest are.
        counted = {"tips": ages[:-1], "crown": ages, "stem": np.append(ages, self.stem)}
        r = logistic_rate(counted[self.condition].std())
        if r * (cut := ages[0] - BARE / r) > BARE:
            # Cutting the same length off every pendant branch then changes b alone.
            shorter = self._replace(stem=(self.stem - cut) / (1 - cut))
            log_b, r = shorter.fit((ages - cut) / (1 - cut))
            return Constant(log_b - math.log(1 - cut) - r * cut / (1 - cut), r / (1 - cut))
        free = FreeFit.of(surface)
        return Constant(free.log_b, free.r)
