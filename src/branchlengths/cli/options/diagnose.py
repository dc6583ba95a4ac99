"""The flags of ``branchlengths diagnose``."""

from argparse import ArgumentParser

from . import shared
from .values import ratio

SUMMARY = "say whether the rate changed with time, or differs between clades"
TEST_TREES = 100


def ages(text: str) -> list[float]:
    """Read numbers with commas between them."""
    return [ratio(part) for part in text.split(",")]


def add_options(parser: ArgumentParser) -> None:
    """Add the flags."""
    shared.add_sampling(parser, may_be_unknown=True)
    shared.add_condition(parser)
    parser.add_argument(
        "--shifts", type=ages, metavar="AGES",
        help="ages between the epochs in which the rate is described, youngest first, such as 5,15",
    )  # fmt: skip
    shared.add_report(parser)
    shared.add_tests(parser, TEST_TREES)
    shared.add_input(parser)
