"""A diagnosis in sentences."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._text import counted, opening, wrap
from ...theory.birth_death import BirthDeath
from ...trees.branches import count_ties
from ...trees.tree import Tree
from ..cautions import duplicates, near_duplicates, outgroup
from ..cycle.arrangement import cycle_hint
from .clades import largest_part, owners
from .ties import rounding_step, snapped

if TYPE_CHECKING:
    from .diagnose import Departure, Diagnosis

MOST_CLADES = 6  # that are described, or drawn
SEARCH_WARNING = (
    "A ratio tends to be too far from 1 when its p is near 0.05. A clade's limits are uncertain. "
    "It also looks faster if it is better sampled than the rest, or dated too young."
)
LIMITS = {0.0: "no later split", math.inf: "every later split"}  # what these ratios mean
TOGETHER = "The clades and a smaller sampling together would explain the ages."
_UNEVEN = "Some clades split faster than others."
_FEW_TIPS = 50
_GENUS = re.compile(r"([A-Za-z]{3,})[_ ][A-Za-z]{2}")


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def genera(labels: Sequence[str]) -> list[tuple[str, int]]:
    """Count the tips of each genus, largest first, if labels name species and some genus has 3."""
    found = Counter(match[1] for label in labels if (match := _GENUS.match(label)))
    if found.total() < 0.8 * len(labels) or max(found.values()) < 3:
        return []
    return sorted(found.items(), key=lambda item: (-item[1], item[0]))


def members(labels: Sequence[str]) -> str:
    """Say who is in a clade: its largest genera, or else its first tips by name."""
    if len(labels) > 4 and (largest := genera(labels)[:4]):
        names = [f"{count:,} {genus}" for genus, count in largest]
        more = len(labels) - sum(count for _, count in largest)
    else:
        names = sorted(labels)[:4]
        more = len(labels) - len(names)
    return _listed(names + [f"{more:,} more"] * (more > 0))


def times(ratio: float) -> str:
    """Write a ratio with two digits, and no exponent."""
    return np.format_float_positional(ratio, 2, fractional=False, trim="-")


def verdict(result: Diagnosis) -> str:
    """Say which causes the tree shows."""
    found = result.findings
    if not found["time"]:
        if found["clades"]:
            return f"{_UNEVEN} There is no clear sign of a change with time."
        return "There is no clear sign that the rate changed with time or differs between clades."
    if found["explained_by_sampling"]:
        time = "The split ages need either a change with time or a smaller sampling."
    elif found["explained_by_clades"]:
        time = "The split ages do not fit constant rates, but the clades may be the reason."
    elif found["explained_by_both"]:
        time = "The split ages need a change with time, or else the clades and a smaller sampling."
    else:
        time = "The split ages point to a rate that changed with time."
    if found["clades"]:
        return f"{_UNEVEN} {time}"
    return f"{time} No clade clearly stands out."


def span(young: float, old: float) -> str:
    """Name a span of ages."""
    return f"from age {old:.4g} to " + (f"{young:.4g}" if young else "the present")


def _departure(each: Departure) -> str:
    side = "Higher" if each.splits > each.expected else "Lower"
    due = f"{each.expected:,.0f}" if each.expected >= 10 else times(each.expected)
    splits = counted(each.splits, "split")
    return f"{side} {span(each.young, each.old)}: {splits}, where the fit expects {due}."


def _sampling(result: Diagnosis) -> str:
    p = result.retests.get("any_sampling")
    if result.findings["explained_by_sampling"]:
        return (
            f"A smaller sampling alone would explain the ages: constant rates fit (p = {p:.3g}) "
            f"if it is about {result.max_sampling:.2g} or less. Check whether so many can be "
            "missing."
        )
    if p is not None:
        return f"With the sampling left free to be smaller, the test rejects too (p = {p:.3g})."
    if result.sampling is None:
        return "The sampling was left free, so a smaller one would not help."
    if math.isnan(result.max_sampling):
        return "No random sampling, however sparse, explains the ages."
    alone = " alone" * bool(result.clades)
    return f"A smaller sampling{alone} would not help: it gives the same fit."


def _together(result: Diagnosis, p: float) -> str:
    if not result.findings["explained_by_both"]:
        return f"No smaller sampling explains the ages of those tips either (p = {p:.3g})."
    return (
        f"{TOGETHER} Constant rates fit those tips (p = {p:.3g}) if it is about "
        f"{result._part_sampling:.2g} or less. Check whether so many can be missing."
    )


def _time(result: Diagnosis) -> list[str]:
    title = f"Time (p = {result.p_values['time']:.3g}): "
    if not result.findings["time"]:
        rates = "constant rates" + " at some sampling" * (result.sampling is None)
        return [wrap(f"{title}no clear evidence against {rates}.", "", "  ")]
    lines = [_departure(each) for each in result.departures]
    if not result.findings["explained_by_both"]:
        lines.append(_sampling(result))
    if (p := result.retests.get("without_clades")) is not None:
        part, tips = largest_part(result.tree, result.clades)
        where = "outside the clades below"
        if part >= 0:
            whole = tips.size == len(result.clades[part].span)
            where = f"of clade {part + 1}" + ("" if whole else ", without the clades inside it")
        left = f"the {tips.size:,} tips {where}"
        lines.append(
            f"The misfit is not clear in {left} (p = {p:.3g}), though fewer tips show less."
            if result.findings["explained_by_clades"]
            else f"The misfit is still there in {left} (p = {p:.3g})."
        )
        if (p := result.retests.get("clades_and_sampling")) is not None:
            lines.append(_together(result, p))
    elif result.clades:
        lines.append("The clades below may be the reason. Too little is left to test without them.")
    if any(each.young == 0 and each.splits < each.expected for each in result.departures):
        lines.append(
            "Recent splits are also scarce if close relatives were left out, or not told apart."
        )
    title += "the rate departs from the best constant-rate fit."
    return [wrap(title, "", "  "), *(wrap(line, "  ", "    ") for line in lines)]


def compared(result: Diagnosis, index: int) -> tuple[list[str], list[str]]:
    """Return the two sets of tips behind a clade's ratio, with earlier clades left out of both."""
    owner, within = owners(result.tree, result.clades[: index + 1]), result.clades[index].within
    own, rest = (
        [result.tree.labels[tip] for tip in np.flatnonzero(owner == part)]
        for part in (index, -1 if within is None else within)
    )
    return own, rest


def _clade(result: Diagnosis, index: int) -> list[str]:
    clade = result.clades[index]
    rest = "the rest of " + ("the tree" if clade.within is None else f"clade {clade.within + 1}")
    if clade.rate_ratio == 0:
        pace = f"has not split again, unlike {rest}"
    elif clade.rate_ratio == math.inf:
        pace = f"has split again, while {rest} has not since then"
    else:
        pace = f"splits {times(clade.rate_ratio)} times as fast as {rest}"
    inner = [
        str(number)
        for number, each in enumerate(result.clades[:index], 1)
        if each.span[0] in clade.span and each.span[-1] in clade.span
    ]
    if inner:
        pace += f", not counting clade{'s' * (len(inner) > 1)} {_listed(inner)} inside it"
    side = "Faster" if clade.rate_ratio > 1 else "Slower"
    lines = [
        wrap(
            f"{side}: a clade of {len(clade.labels):,} tips, with crown age {clade.crown_age:.3g}, "
            f"{pace} (p = {clade.p_value:.3g}).",
            f"  {index + 1}. ",
        )
    ]
    own, others = compared(result, index)
    who = f"It {'also ' * bool(inner)}holds {members(own)}."
    if len(clade.labels) > 4:
        who += f" It is the smallest clade with both {' and '.join(clade.ends)}."
    if 3 * len(others) < len(own):
        opposite = "slower" if clade.rate_ratio > 1 else "faster"
        who += f" The rest is small, and could as well be called {opposite}: {members(others)}."
    return [*lines, wrap(who, "     ")]


def _clades(result: Diagnosis) -> list[str]:
    title, count = f"Clades (p = {result.p_values['clades']:.3g}): ", len(result.clades)
    if not count:
        return [f"{title}none splits clearly faster or slower than the rest."]
    title += "one stands out." if count == 1 else f"{count} stand out, each given those before it."
    lines = [title]
    for index in range(min(count, MOST_CLADES)):
        lines += _clade(result, index)
    if more := result.clades[MOST_CLADES:]:
        faster = sum(clade.rate_ratio > 1 for clade in more)
        lines.append(f"  Not shown: {faster} faster and {len(more) - faster} slower.")
    return [*lines, wrap(SEARCH_WARNING, "  ")]


def cautions(tree: Tree, model: BirthDeath | None) -> list[str]:
    """Say what in a tree makes its diagnosis doubtful."""
    found = [duplicates(tree)]
    if model is not None:
        found += near_duplicates(tree, model), outgroup(tree, model.sampling)
    ages = snapped(tree.split_ages)
    if tree.n_tips < _FEW_TIPS:
        found.append(f"With only {tree.n_tips} tips, even a large change of rate can be missed.")
    if step := rounding_step(ages):
        found.append(f"The ages are rounded to {step:.3g}, and both tests allow for that.")
    if hidden := count_ties(ages):
        found.append(
            f"Polytomies hide the ages of {hidden:,} of the {ages.size:,} splits. Both tests allow "
            "for that, and lose power. The rate through time and γ give each the age of its "
            "polytomy, so there an unresolved group looks like a burst and then a slowdown."
        )
    return [*filter(None, found), *cycle_hint(tree)]


def in_full(result: Diagnosis) -> str:
    """Write the whole report."""
    tree = result.tree
    gamma = (
        f"Pybus and Harvey's γ is {result.gamma:.3g}. Pure birth with no missing tips gives -2 to "
        "2 in 95% of trees. A slowdown or missing tips lower it, and deaths raise it."
    )
    blocks = [
        [opening(tree.n_tips, tree.crown_age, result.sampling), wrap(result.verdict)],
        _time(result),
        _clades(result),
        *([wrap(line)] for line in (gamma, *result.cautions)),
    ]
    return "\n\n".join(map("\n".join, blocks))
