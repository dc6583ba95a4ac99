"""``branchlengths date``."""

import os
import sys
from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING

from ... import _checks
from ...mutations.dating.result import Dating, date_tree
from ...trees.tree import Tree
from ..figures import figure_file
from ..inputs import select_trees
from ..messages import on_terminal, progress
from ..output import whole_file, write_newick
from ..table import Row, as_json, paragraph

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRAWS_AT_ONCE = 200


def _draw(figure: "Figure", tree: Tree) -> None:
    from ...plotting.trees import plot_tree

    plot_tree(tree, ax=figure.subplots())


def _row(dating: Dating) -> Row:
    tree = dating.tree
    return {
        "tips": tree.n_tips,
        "crown_age": tree.crown_age,
        "stem_age": tree.stem_age,
        "clock": dating.clock,
        "dispersion": dating.dispersion,
        "cautions": dating.cautions,
    }


def run(args: Namespace) -> None:
    """Write the dated tree or its draws as Newick, and a report wherever the trees do not go."""
    given = {name: getattr(args, name) for name in ("crown_age", "stem_age", "clock", "dispersion")}
    if args.draws is not None:
        _checks.count("--draws", args.draws)
    if args.json and args.output in (None, "-", "/dev/stdout"):
        raise ValueError("--json takes standard output: name a file for the tree with --output.")
    with (
        figure_file(args) as save_figure,
        whole_file(args.output, args) as output,
        select_trees(args) as selection,
    ):
        counts = selection.only("each needs its own age").counts
        dating = date_tree(counts, **given, progress=on_terminal())
        trees = iter([dating.tree])
        if args.draws is not None:
            rng, starts = _checks.generator(args.rng), range(0, args.draws, _DRAWS_AT_ONCE)
            sizes = (min(_DRAWS_AT_ONCE, args.draws - start) for start in starts)
            trees = (tree for size in sizes for tree in dating.draw(size, rng))
        write_newick(output, progress(trees, args.draws or 1, "Drawing"))
        save_figure(partial(_draw, tree=dating.tree))
        lines = selection.heading()
        if selection.edits.labels and args.clock is None:
            lines.append(
                "The age given is taken for that of the edited tree. To date a clade by the "
                "donor's age, date the whole tree and then cut the clade out."
            )
        if args.json:
            data = selection.summary() | {"rng": args.rng, "draws": args.draws} | _row(dating)
            report = as_json(data).rstrip()
        else:
            report = "\n".join([*map(paragraph, lines), str(dating)])
    to_file = args.output not in (None, "-") and os.path.isfile(os.path.expanduser(args.output))
    free = args.json or (to_file and not args.output.startswith("/dev/"))
    if stream := sys.stdout if free else sys.stderr:
        print(report, file=stream)
