"""Test for a cycle by the arrangement of a tree's splits, with no rates and no ρ.

If all lineages alive at one time are alike, every order of the split ages is equally likely,
however the rates change with time and whatever the sampling. A newborn cell that cannot yet
divide breaks that: it keeps splits of nearly the same age from being mother and daughter.
"""

import numpy as np

from ..._types import Floats
from ...numerics.logspace import quiet
from ...trees.branches import interior_lengths
from ...trees.tree import Tree
from ..replicates import Replicates, p_value

LOOKALIKES = (
    "Dating that lengthens the shortest branches can fake a cycle. If these are the mean ages from "
    "date_tree or the command date, test their draws instead (--draws)."
)
_AGES_AT_ONCE = 200_000
_SHORT = 0.1  # of the mean interior length
_HINT_REPLICATES, _HINT_LEVEL = 199, 0.01


def _scores(rows: Floats, scale: float) -> Floats:
    """Score each row of split ages. Only branches shorter than about `scale` lower the score."""
    joined = np.column_stack((rows, np.full(len(rows), np.inf))).ravel()
    lengths = interior_lengths(joined).reshape(len(rows), -1)
    return np.log(-np.expm1(-lengths / scale)).sum(axis=1)


@quiet
def arrangement_p_value(tree: Tree, replicates: int, rng: np.random.Generator) -> float:
    """Return the share of shuffled trees that have as few short interior branches as this one."""
    ages = tree.split_ages
    # What counts as short must not depend on the order of the ages, or the test is not exact.
    scale = _SHORT * interior_lengths(rng.permutation(ages)).mean()
    if not (observed := _scores(ages[None], scale)[0]) > -np.inf:
        return 1.0  # a polytomy
    batches = Replicates(replicates, rng, progress=False).batches(ages.size, "", _AGES_AT_ONCE)
    shuffled = (rng.permuted(np.tile(ages, (count, 1)), axis=1) for count in batches)
    scores = np.concatenate([_scores(rows, scale) for rows in shuffled])
    return p_value(observed, scores, rounding=1e-9 * ages.size)


def cycle_hint(tree: Tree) -> list[str]:
    """Return, for the report of another test, a caution if the branches are too alike.

    It has a seed of its own, so that it draws nothing from that test's generator.
    """
    if arrangement_p_value(tree, _HINT_REPLICATES, np.random.default_rng(0)) > _HINT_LEVEL:
        return []
    return [
        "The very shortest interior branches are scarce, as if new lineages wait before they split "
        "again. In species, that may be speciation that takes time. In cells, it may be a cell "
        f"cycle: try fit_cycle, or the command cycle. {LOOKALIKES}"
    ]
