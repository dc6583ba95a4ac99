"""Profile-likelihood intervals.

At each trial value of one quantity the other rate is fitted again, with μ >= 0. The interval holds
the values whose best likelihood is within a set drop of the maximum. Ages are in crown ages.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..numerics.likelihood import allowed_drop
from .surface import Surface


class _Line(NamedTuple):
    """The rates birth + t d_birth and death + t d_death, for t >= 0."""

    birth: float
    death: float
    d_birth: float
    d_death: float


# For each quantity: the rates that share one value of it, and the least value it can take.
_QUANTITIES: dict[str, tuple[Callable[[float], _Line], float]] = {
    "birth": (lambda birth: _Line(birth, 0, 0, 1), 0.0),
    "death": (lambda death: _Line(0, death, 1, 0), 0.0),
    "net_rate": (lambda net: _Line(max(net, 0), max(-net, 0), 1, 1), -math.inf),
    "turnover": (lambda turnover: _Line(0, 0, 1, turnover), 0.0),
}


def quantities(birth: float, death: float) -> dict[str, float]:
    """Return the four quantities that a fit reports."""
    return {"birth": birth, "death": death, "net_rate": birth - death, "turnover": death / birth}


def _first_root(falling: Callable[[float], float], guess: float, limit: float = math.inf) -> float:
    """Find where a function that starts positive at 0 turns negative; `limit` if it never does."""
    from scipy.optimize import brentq

    low, high = 0.0, min(guess, limit)
    while falling(high) > 0:
        if high >= limit or high > 1e250:
            return limit
        low, high = high, min(3 * high, limit)
    return float(brentq(falling, low, high, xtol=1e-300, rtol=1e-13, disp=False))


def _best_on(line: _Line, surface: Surface, sampling: float, scale: float) -> float:
    """Return the highest log-likelihood along a line of rates."""

    def evaluate(t: float) -> tuple[float, float]:
        birth = max(line.birth + t * line.d_birth, 1e-30 * scale)
        net = line.birth - line.death + t * (line.d_birth - line.d_death)
        value, d_b, d_r = surface.score(math.log(sampling * birth), float(net))
        return value, d_b * line.d_birth / birth + d_r * (line.d_birth - line.d_death)

    at_start, slope = evaluate(0.0)
    return evaluate(_first_root(lambda t: evaluate(t)[1], scale))[0] if slope > 0 else at_start


def net_interval(
    surface: Surface, sampling: float | None, log_b: float, r: float, floor: float
) -> tuple[float, float]:
    """Return the net rates, around the best (log b, r), whose ridge reaches `floor`."""

    def limit(side: int) -> float:
        def margin(distance: float) -> float:
            net = r + side * distance
            return surface.score(surface.ridge(net, sampling, log_b), net)[0] - floor

        room = r if surface.grows and side < 0 else math.inf
        return r + side * _first_root(margin, (1 + abs(r)) / math.sqrt(surface.ages.size), room)

    return limit(-1), limit(1)


def _by_outline(
    surface: Surface, sampling: float, best: tuple[float, float], floor: float
) -> dict[str, tuple[float, float]]:
    """Find the intervals on the outline of the likely region, which need not be convex.

    Given the tips, a line of rates can have two peaks. But at each r the likely b form one
    interval, and the other three quantities rise with b.
    """
    from scipy.optimize import minimize_scalar

    start = math.log(sampling * best[0])
    slowest, fastest = net_interval(surface, sampling, start, best[0] - best[1], floor)
    nets = slowest + (fastest - slowest) * np.sin(np.linspace(0, np.pi / 2, 17)) ** 2

    @cache
    def edge(r: float, side: int) -> dict[str, float]:
        top, least = surface.ridge(r, sampling, start), surface.least_log_b(r, sampling)

        def margin(distance: float) -> float:
            return surface.score(top + side * distance, r)[0] - floor

        room = math.inf if side > 0 else top - least
        distance = _first_root(margin, 0.5, room) if margin(0.0) > 0 else 0.0
        if side < 0 and distance == room:
            return {"birth": r, "death": 0.0, "turnover": 0.0}
        birth = math.exp(top + side * distance) / sampling
        return quantities(birth, max(birth - r, 0.0))

    def limit(name: str, side: int) -> float:
        def inward(r: float) -> float:
            return -side * edge(r, side)[name]

        values = [inward(r) for r in nets]
        best, precision = min(values), 1e-4 * (fastest - slowest)
        for i, value in enumerate(values):
            near = slice(max(i - 1, 0), i + 2)
            if value == min(values[near]) != 0:
                bounds = nets[near][0], nets[near][-1]
                found = minimize_scalar(inward, bounds=bounds, options={"xatol": precision})
                best = min(best, found.fun)
        return float(-side * best)

    return {
        name: (slowest, fastest) if name == "net_rate" else (limit(name, -1), limit(name, 1))
        for name in _QUANTITIES
    }


def intervals(
    surface: Surface, sampling: float, confidence: float
) -> dict[str, tuple[float, float]]:
    """Return the interval of each of the four quantities."""
    birth, death = surface.best_rates(sampling)
    floor = surface.height(sampling, birth, death) - allowed_drop(confidence)
    if surface.grows:
        return _by_outline(surface, sampling, (birth, death), floor)

    def limit(name: str, estimate: float, side: int) -> float:
        line, least = _QUANTITIES[name]

        def margin(distance: float) -> float:
            return _best_on(line(estimate + side * distance), surface, sampling, birth) - floor

        unit = 1 if name == "turnover" else birth
        guess = unit * min(sampling, 1 / math.sqrt(surface.ages.size))
        room = math.inf if side > 0 else estimate - least
        return estimate + side * _first_root(margin, guess, room)

    estimates = quantities(birth, death).items()
    return {name: (limit(name, value, -1), limit(name, value, 1)) for name, value in estimates}


def largest_sampling(surface: Surface, log_least: float, floor: float) -> float:
    """Return the largest ρ, from a least one up, whose best log-likelihood reaches `floor`."""

    def margin(excess: float) -> float:
        sampling = math.exp(log_least + excess)
        return surface.height(sampling, *surface.best_rates(sampling)) - floor

    return math.exp(log_least + (_first_root(margin, 0.5, -log_least) if margin(0.0) > 0 else 0))
