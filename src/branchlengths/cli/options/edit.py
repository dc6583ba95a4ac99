"""The flags of ``branchlengths edit``."""

from argparse import ArgumentParser

from . import shared

SUMMARY = "save the chosen and edited trees, one line of Newick each"


def add_options(parser: ArgumentParser) -> None:
    """Add the flags."""
    parser.add_argument(
        "--clones", type=float, metavar="AGE",
        help="last, cut the tree at this age, and write each clade of four or more tips",
    )  # fmt: skip
    shared.add_output(parser)
    shared.add_input(parser, "either")
