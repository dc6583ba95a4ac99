"""``branchlengths edit``."""

import shlex
from argparse import Namespace

import numpy as np

from ... import _checks
from ..._text import counted
from ...trees.tree import Tree
from ..inputs import select_trees
from ..messages import tell
from ..output import whole_file, write_newick
from ..sources import AnyTree

_LEAST_TIPS = 4  # for a growth rate
_NAMED = 30


def _clones(tree: AnyTree, age: float) -> list[Tree]:
    """Return the descendants of each lineage that lived at an age, largest first."""
    if not isinstance(tree, Tree):
        raise ValueError("--clones needs ages: date the counts first.")
    if age >= tree.crown_age:
        raise ValueError(
            f"--clones {age:g} cuts no branch: give an age before the present that is less than "
            f"the crown age, {tree.crown_age:.6g}."
        )
    sides = np.concatenate(([np.inf], tree.split_ages, [np.inf]))
    cuts = np.flatnonzero(sides > age).tolist()
    clones = [
        Tree(sides[first + 1 : stop], tree.labels[first:stop], min(sides[first], sides[stop]))
        for first, stop in zip(cuts, cuts[1:], strict=False)
        if stop - first >= _LEAST_TIPS
    ]
    if not clones:
        raise ValueError(
            f"--clones {age:g} leaves no clade of {_LEAST_TIPS} tips or more: give an older age."
        )
    return sorted(clones, key=lambda clone: -clone.n_tips)


def _tell_of(clones: list[Tree]) -> None:
    """Name two tips that select each of the largest clones."""
    for index, clone in enumerate(clones[:_NAMED]):
        ends = clone.labels[0], clone.labels[-1]
        flag = f"--clade {shlex.quote(','.join(ends))}"
        if "," in "".join(ends):
            flag = f"--clade @FILE, with the lines {ends[0]!r} and {ends[1]!r}"
        tell("note", f"index {index} has {counted(clone.n_tips, 'tip')}: {flag}")
    if len(clones) > _NAMED:
        tell("note", f"{len(clones) - _NAMED:,} more were written, and are not listed here.")


def run(args: Namespace) -> None:
    """Write each chosen tree, once edited, as Newick; or else the clones of one."""
    age = None if args.clones is None else _checks.positive("--clones", args.clones)
    clones = []
    with whole_file(args.output, args) as output, select_trees(args) as selection:
        if age is not None:
            clones = _clones(selection.only("--clones cuts one").tree, age)
        write_newick(output, clones or (item.tree for item in selection.usable()))
    selection.tell_burnin()
    _tell_of(clones)
