"""The flags of ``branchlengths cycle``."""

from argparse import ArgumentParser

from . import shared

SUMMARY = "fit a cell cycle, and test whether the tree shows one"
TEST_TREES = 10


def add_options(parser: ArgumentParser) -> None:
    """Add the flags."""
    shared.add_sampling(parser, may_be_unknown=False)
    shared.add_report(parser)
    shared.add_tests(parser, TEST_TREES, "fitted")
    shared.add_input(parser)
