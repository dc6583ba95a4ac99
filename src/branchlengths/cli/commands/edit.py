"""``branchlengths edit``."""

from argparse import Namespace

from ..inputs import select_trees
from ..output import whole_file, write_newick


def run(args: Namespace) -> None:
    """Write each chosen tree, once edited, as Newick."""
    with whole_file(args.output, args) as output, select_trees(args) as selection:
        write_newick(output, (item.tree for item in selection.usable()))
    selection.tell_burnin()
