"""The flags of ``branchlengths date``."""

from argparse import ArgumentParser

from . import shared
from .values import whole

SUMMARY = "turn a tree of mutation counts into a dated tree"


def add_options(parser: ArgumentParser) -> None:
    """Add the flags."""
    choice = parser.add_mutually_exclusive_group(required=True)
    for flag, name, meaning in [
        ("--crown-age", "AGE", "the root's age: if it is the zygote, the donor's since conception"),
        ("--stem-age", "AGE", "the age at which the root's own branch starts"),
        ("--clock", "RATE", "mutations per unit of time"),
    ]:
        choice.add_argument(flag, type=float, metavar=name, help=meaning)
    parser.add_argument(
        "--dispersion", type=float, metavar="X",
        help="a count's variance over its mean; 1 is Poisson (default: estimated)",
    )  # fmt: skip
    parser.add_argument(
        "--draws", type=whole, metavar="N",
        help="write N trees from the posterior, in place of the tree of mean ages",
    )  # fmt: skip
    parser.add_argument(
        "--plot", metavar="FILE", help="save a figure of the dated tree (.png, .pdf or .svg)"
    )
    parser.add_argument(
        "--json", action="store_true", help="write JSON in place of the report; needs --output"
    )
    shared.add_output(parser)
    shared.add_input(parser, "counts")
