"""Simulate trees like the observed one, and refit each."""

import math

import numpy as np

from .._types import Floats
from ..simulation.exact import simulate_many
from ..trees.forest import Forest
from ..trees.tree import Tree
from .fit import Fit, stem_ratio
from .growth.free import FreeFit
from .replicates import Replicates
from .surface import Surface

_TIPS_AT_ONCE = 200_000


def _share_shorter(trees: Tree | Forest, rows: int, kind: str, cuts: Floats) -> Floats:
    """Return, with a row for each tree, the share of its branches up to each cut."""
    lengths = trees.pendant_lengths() if kind == "pendant" else trees.interior_lengths()
    table = np.sort(lengths.reshape(rows, -1))
    return np.array([row.searchsorted(cuts, "right") for row in table]) / float(table.shape[1])


def _refit(surface: Surface, truth: Floats, known: bool) -> tuple[float, ...]:
    """Return (λ, μ, log ρ) per crown age. An unknown ρ is the largest that suits the tree."""
    if known:
        return *surface.best_rates(math.exp(truth[2])), truth[2]
    free = FreeFit(surface, *surface.peak(math.log(truth[0]) + truth[2], truth[0] - truth[1]))
    return tuple(truth) if math.isnan(free.r) else (*free.rates(), free.log_max_sampling)


def bootstrap(
    fitted: Fit, known: bool, cuts: dict[str, Floats], replicates: int,
    rng: np.random.Generator, progress: bool,
) -> tuple[Floats, dict[str, Floats]]:  # fmt: skip
    """Return each fit's (λ, μ, log ρ), and each kind of branch's distribution at its cuts.

    The first row is the observed tree. Each other is a tree with the same tips and ages of
    crown and stem, fitted under the same condition, and with the same ρ if that is `known`.
    """
    tree, model = fitted.tree, fitted.model
    tips, age = tree.n_tips, tree.crown_age
    stem = stem_ratio(tree)
    rates = [np.array([[model.birth, model.death, math.log(model.sampling)]])]
    units = np.array([age, age, 1.0])
    truth = rates[0][0] * units
    shares = {kind: [_share_shorter(tree, 1, kind, cuts[kind])] for kind in cuts}
    for count in Replicates(replicates, rng, progress).batches(tips, "Bootstrap", _TIPS_AT_ONCE):
        trees = simulate_many(
            model, count, tips=tips, crown_age=age, rng=rng, max_tips=count * tips
        )
        surfaces = (Surface(each.split_ages / age, fitted.condition, stem) for each in trees)
        rates.append(np.array([_refit(surface, truth, known) for surface in surfaces]) / units)
        for kind in cuts:
            shares[kind].append(_share_shorter(trees, count, kind, cuts[kind]))
    return np.concatenate(rates), {kind: np.concatenate(rows) for kind, rows in shares.items()}
