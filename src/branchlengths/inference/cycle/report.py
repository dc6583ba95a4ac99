"""A fitted cycle in sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._text import opening, wrap
from ...numerics.likelihood import allowed_drop
from ...theory.birth_death import BirthDeath
from ...theory.cycle.stages import MOST_STAGES
from ...trees.branches import count_ties
from ..diagnosis.pulled import pulled_rate
from ..likelihood import log_likelihood
from ..replicates import SIGNIFICANCE
from .arrangement import LOOKALIKES

if TYPE_CHECKING:
    from .fit import CycleFit

_FEW_TIPS = 50


def _unconfirmed(result: CycleFit) -> bool:
    return result.gain > result.threshold and not result.shows_cycle


def verdict(result: CycleFit) -> str:
    """Say whether the tree shows a cycle."""
    if result.shows_cycle:
        return "New lineages wait before they split again, as cells with a cycle do."
    if _unconfirmed(result):
        why = "Luck, a wrong sampling or a change with time can each do that."
        if result.constant.tree.n_tips < _FEW_TIPS:
            why = "With so few tips, that often happens by luck."
        return (
            "No clear sign of a cycle. One fits better than constant rates, but the arrangement "
            f"of the splits does not confirm it. {why}"
        )
    if result.p_value <= SIGNIFICANCE:
        return (
            "No clear sign of a cycle. Short interior branches are scarce, but no cycle fits "
            "clearly better than constant rates."
        )
    return "No clear sign of a cycle."


def _compared(rival: float, result: CycleFit) -> str:
    how = "better" if rival > result.log_likelihood else "about as well"
    return f"{how} (log-likelihood {rival:.1f})"


def _rivals(result: CycleFit) -> list[str]:
    """Name the models with no cycle that fit as well, at one log-likelihood for each parameter."""
    constant, found = result.constant, []
    tree, to_beat = constant.tree, result.log_likelihood - len(result.estimates)
    free = constant.invariants
    if 1e-300 < free.max_sampling < result.model.sampling:
        sparser = log_likelihood(BirthDeath(free.net_rate, 0.0, free.max_sampling), tree)
        if sparser - 2 >= to_beat and sparser > constant.log_likelihood + allowed_drop(0.95):
            found.append(
                f"Constant rates at a sampling of {free.max_sampling:.2g} or less, with no cycle, "
                f"fit {_compared(sparser, result)}. Check the sampling before you use the "
                "estimates."
            )
    if result.gain > result.threshold:
        pulled = pulled_rate(tree)
        if (changing := log_likelihood(pulled.model, tree)) - pulled.rate.size >= to_beat:
            found.append(
                f"Rates that change with time, in {pulled.rate.size} steps and with no cycle, fit "
                f"{_compared(changing, result)}. Do not rely on the estimates, and try diagnose."
            )
    return found


def cautions(result: CycleFit) -> list[str]:
    """Say what makes the estimates doubtful."""
    found = _rivals(result)
    if _unconfirmed(result):
        found.append(
            "Do not rely on the estimates. A regular cycle can fit by luck, when its lifetime "
            "happens to divide the branches evenly, and its intervals are then far too narrow."
        )
    if ties := count_ties(result.constant.tree.split_ages):
        found.append(
            f"Polytomies give {ties:,} of the interior branches length 0. No cycle can do that, "
            "so this tree cannot show one, whatever its cells did."
        )
    return found


def _table(result: CycleFit) -> list[str]:
    model, level = result.model, f"{100 * result.constant.confidence:g}%"
    lines = [f"{name.replace('_', ' '):13}{value:9.3g}" for name, value in result.estimates.items()]
    if not _unconfirmed(result):
        spans = (f"{low:.3g} to {high:.3g}" for low, high in result.intervals.values())
        lines = [f"{'':13}{'estimate':>9}   {level} interval", *map("{}   {}".format, lines, spans)]
        lines[-1] += " or more" * (result.intervals["stages"][1] == MOST_STAGES)
    if model.stages == 1:
        return [*lines, f"log-likelihood {result.log_likelihood:.3f}. One stage is constant rates."]
    lines.append(
        f"log-likelihood {result.log_likelihood:.3f}, "
        f"against {result.constant.log_likelihood:.3f} at constant rates"
    )
    if result.shows_cycle:
        spread = f"Lifetimes vary by {model.stages**-0.5:.0%} of their mean."
        lines.append(f"{spread} The net rate is {model.net_rate:.3g}.")
    return lines


def _tests(result: CycleFit) -> list[str]:
    better = "several fit better than one"
    if result.gain <= result.threshold:
        better = (
            "one fits best" if result.model.stages == 1 else "several fit little better than one"
        )
    scarce = "are not clearly scarcer than with the splits shuffled"
    if result.p_value <= SIGNIFICANCE:
        scarce = (
            "are scarcer than with the splits shuffled. Changes with time and random sampling do "
            "not favour that, but choosing unrelated tips may"
        )
    return [
        f"stages (log-likelihood gain {result.gain:.2f}, threshold {result.threshold:.2f}): "
        + better,
        f"arrangement (p = {result.p_value:.3g}): short interior branches {scarce}",
    ]


def in_full(result: CycleFit) -> str:
    """Write the whole report."""
    tree = result.constant.tree
    if result.shows_cycle:
        title = "The best cycle"
        limit = (
            "The intervals take the dates and the sampling as exact, and the cycle as the same in "
            "all cells at all times. Speciation that takes time looks like a cycle too."
        )
    else:
        title = "The best fit"
        limit = (
            "This does not show that cells have no cycle. Frequent deaths hide one, and so do "
            "errors in the dates: a single very short branch rules out many stages."
        )
    blocks = [
        [
            opening(tree.n_tips, tree.crown_age, result.model.sampling),
            wrap(result.verdict),
            *(wrap(test, "  ", "    ") for test in _tests(result)),
        ],
        [wrap(LOOKALIKES)] * result.shows_cycle,
        [wrap(caution) for caution in result.cautions],
        [f"{title}, with time in the unit of the branch lengths:", *_table(result)],
        [wrap(limit)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)
