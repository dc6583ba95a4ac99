"""The birth-death process with rates that change in steps."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from .. import _checks
from .._types import Floats
from ..numerics.logspace import Values
from .model import Epoch, Model
from .steps import Steps


def _numbers(
    name: str, values: Sequence[float], check: Callable[[str, object], float]
) -> tuple[float, ...]:
    array = _checks.floats(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name}={values!r} is not valid: give a flat list of numbers.")
    return tuple(check(f"{name}[{i}]", value) for i, value in enumerate(array))


@dataclass(frozen=True)
class Skyline(Model):
    """A birth-death process whose rates are constant within epochs.

    It extends equation 1 to the case that the paper's Discussion leaves open. Laws, simulators
    and `log_likelihood` take it in place of a `BirthDeath`, except with `tips` and no age.

    Parameters
    ----------
    shifts : sequence of float
        The ages at which the rates change, youngest first.
    birth, death : sequence of float
        The rates in each epoch, from the present back: one more of each than there are shifts.
    sampling : float
        The probability that an individual alive at present is in the tree.

    Examples
    --------
    >>> model = bl.Skyline(shifts=[2.0], birth=[1.5, 0.6], death=[0.3, 0.9], sampling=0.4)
    >>> round(bl.pendant(model, stem_age=5).mean(), 6)
    0.637644
    """

    shifts: Sequence[float]
    birth: Sequence[float]
    death: Sequence[float]
    sampling: float = 1.0

    def __post_init__(self) -> None:
        shifts = _numbers("shifts", self.shifts, _checks.positive)
        if (np.diff(shifts) <= 0).any():
            raise ValueError(
                f"shifts={list(shifts)} is not strictly increasing: give the ages from the "
                "present back, each once, and the rates in that same order."
            )
        object.__setattr__(self, "shifts", shifts)
        for name in ("birth", "death"):
            rates = _numbers(name, getattr(self, name), _checks.non_negative)
            if len(rates) != len(shifts) + 1:
                raise ValueError(
                    f"{name}={list(rates)} has the wrong length for shifts={list(shifts)}: "
                    f"give {len(shifts) + 1}, one rate for each epoch from the present back."
                )
            object.__setattr__(self, name, rates)
        object.__setattr__(self, "sampling", _checks.fraction("sampling", self.sampling))

    def __getstate__(self) -> dict[str, object]:
        """Pickle the rates, and none of the tables."""
        return asdict(self)

    @cached_property
    def _epochs(self) -> tuple[Epoch, ...]:
        bounds = (0.0, *self.shifts, np.inf)
        return tuple(map(Epoch, bounds, bounds[1:], self.birth, self.death))

    @cached_property
    def _first(self) -> Floats:
        """The youngest age of each epoch."""
        return np.append(0.0, self.shifts)

    @cached_property
    def _net(self) -> Floats:
        return np.subtract(self.birth, self.death)

    def _accumulated(self, rates: Floats, age: Values) -> Floats:
        """Integrate a rate that is constant within epochs, from the present back to an age."""
        first = self._first
        reached = np.append(0.0, np.cumsum(rates[:-1] * np.diff(first)))
        i = np.searchsorted(first[1:], age)
        return reached[i] + rates[i] * (age - first[i])

    def _net_growth(self, age: Values) -> Floats:
        return self._accumulated(self._net, age)

    def _total_birth(self, age: Values) -> Floats:
        return self._accumulated(np.asarray(self.birth), age)

    def _flux(self, rates: Sequence[float]) -> Steps:
        """Return a rate times the mean number of samples from one lineage, by age."""
        log_start = np.log(self.sampling) + np.log(rates) + self._net_growth(self._first)
        return Steps(self._first, self._net, log_start)

    @cached_property
    def _slope(self) -> Steps:
        return self._flux(self.birth)

    @cached_property
    def _deaths(self) -> Steps:
        return self._flux(self.death)

    def _log_slope(self, age: Values) -> Floats:
        return self._slope.log_value(self._slope.epoch(age), age)

    def _log_rise(self, age: Values, length: Values) -> Floats:
        return self._slope.log_integral(age, length)

    def _log_deaths(self, age: Values) -> Floats:
        return self._deaths.log_integral(0.0, age)

    def _age_at(self, log_odds: Values) -> Floats:
        return self._slope.age_at(log_odds)
