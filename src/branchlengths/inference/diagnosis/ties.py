"""Equal split ages, which come from rounding and from polytomies."""

import numpy as np

from ..._types import Floats, Ints
from ...trees.tree import Tree


def snapped(ages: Floats) -> Floats:
    """Make equal the ages that differ only by a file's last digits, or from 0 by as little."""
    order = ages.argsort()
    ranked = np.append(0.0, ages[order])
    # The tolerance shrinks with the gaps, so that a large tree's ages do not run together.
    apart = np.diff(ranked) > ranked[-1] * min(1e-6, 1e-3 / ages.size)
    result = np.empty_like(ages)
    result[order] = np.maximum.accumulate(np.where(apart, ranked[1:], 0.0))
    return result


def rounding_step(ages: Floats) -> float:
    """Return the step to which snapped ages were rounded; 0 if none, or if it ties few."""
    distinct = np.unique(np.append(0.0, ages))
    if not 3 < distinct.size <= 0.9 * ages.size:
        return 0.0
    step = distinct[-1] / np.round(distinct[-1] / np.diff(distinct).min())
    steps = distinct / step
    return float(step) if np.abs(steps - steps.round()).max() < 0.01 else 0.0


def blurred(ages: Floats, step: float) -> Floats:
    """Round sorted ages, and spread those of each value evenly over the span that it stands for.

    The last is the root, which stays. So does everything if the step is 0.
    """
    if not step:
        return ages
    steps = (ages[:-1] / step).round()
    first, stop = steps.searchsorted(steps), steps.searchsorted(steps, "right")
    low, high = (((steps + side) * step).clip(0, ages[-1]) for side in (-0.5, 0.5))
    place = (np.arange(steps.size) + 0.5 - first) / (stop - first)
    return np.append(low + place * (high - low), ages[-1])


def resolved_late(ages: Floats, node: Ints) -> Floats:
    """Give the splits that a polytomy hides the youngest ages that they could have.

    That is a comb: the child with the oldest crown leaves at the polytomy's own age, and each
    next child just before its own crown. `node` is the split that stands for each split's node.
    """
    tree, shown = Tree(ages), node == np.arange(ages.size)
    parent = tree.parent - tree.n_tips
    child = np.append(np.ones(tree.n_tips, bool), shown) & (parent >= 0)
    owner, crown = node[parent[child]], tree.age[child]
    order = np.lexsort((crown, owner))
    owner, crown = owner[order], crown[order]
    between = owner[:-2] == owner[2:]  # neither the youngest child of its node nor the oldest
    hidden = np.flatnonzero(~shown)
    late = ages.copy()
    late[hidden[node[hidden].argsort()]] = crown[1:-1][between]
    return late
