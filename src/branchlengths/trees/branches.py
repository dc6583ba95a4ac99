"""From the ages of the splits between neighbouring tips to parents and branch lengths.

Every function also accepts many trees laid end to end, with an infinite age between two trees.

The loops fill arrays that numpy allocates. It asks the system for huge pages and numba does not,
which halves the time on a million tips.
"""

import numpy as np

from .._jit import compiled, read_only
from .._types import Floats, Ints


@compiled
def _fill_parents(ages: Floats, parent: Ints) -> None:
    for split in range(ages.size):
        # The splits still waiting for an older one on their right form a chain of parents.
        age = ages[split]
        left = split - 1
        while left >= 0 and ages[left] <= age:
            above = parent[left]
            if above < 0 or ages[above] > age:
                parent[left] = split
            left = above
        parent[split] = left


def split_parents(ages: Floats) -> Ints:
    """Find each split's parent: the younger of its nearest older neighbours, or -1.

    Among splits of equal age the one on the right counts as older.
    """
    parent = np.empty(ages.size, np.int64)
    _fill_parents(read_only(ages), parent)
    return parent


def tip_parents(ages: Floats) -> Ints:
    """Find each tip's parent: the younger of the splits on its two sides. Needs one split."""
    parent = np.arange(ages.size + 1)
    parent[1:-1] -= ages[:-1] <= ages[1:]
    parent[-1] -= 1
    return parent


def pendant_lengths(ages: Floats) -> Floats:
    """Return the age of each tip's parent; infinite for a tip that is a tree of its own."""
    if ages.size == 0:
        return np.empty(0)
    lengths = np.empty(ages.size + 1)
    lengths[0], lengths[-1] = ages[0], ages[-1]
    np.minimum(ages[:-1], ages[1:], out=lengths[1:-1])
    return lengths


@compiled
def _fill_lengths(ages: Floats, parent: Ints, lengths: Floats) -> int:
    found = 0
    for split in range(ages.size):
        if parent[split] >= 0 and ages[parent[split]] < np.inf:
            lengths[found] = ages[parent[split]] - ages[split]
            found += 1
    return found


def interior_lengths(ages: Floats) -> Floats:
    """Return the length of the branch above each split but a root, from left to right."""
    parent = split_parents(ages)
    lengths = parent.view(np.float64)  # each length overwrites a parent that has been read
    return lengths[: _fill_lengths(read_only(ages), parent, lengths)]


def ages_between(ages: Floats, tips: Ints) -> Floats:
    """Return the split ages of the tree of some tips, given by their rising positions."""
    return np.maximum.reduceat(ages[: tips[-1]], tips[:-1]) if tips.size > 1 else np.empty(0)


def count_ties(ages: Floats) -> int:
    """Count the interior branches of length 0: the splits of each polytomy beyond its first."""
    return int(np.count_nonzero(interior_lengths(ages) == 0))


def level_lengths(ages: Floats, level: int) -> Floats:
    """Return the length of the branch `level` steps up from each tip that has one."""
    if ages.size == 0:
        return np.empty(0)
    parent = split_parents(ages)
    above = tip_parents(ages)
    end = np.zeros(above.size)
    for _ in range(level - 1):
        if above.size == 0:
            break
        below = above[parent[above] >= 0]
        end, above = ages[below], parent[below]
    in_tree = ages[above] < np.inf
    return np.asarray(ages[above[in_tree]] - end[in_tree])
