"""The flags of ``branchlengths fit``."""

from argparse import ArgumentParser

from . import shared

SUMMARY = "estimate birth and death rates, and test whether the branches fit them"
TEST_TREES = 25


def add_options(parser: ArgumentParser) -> None:
    """Add the flags."""
    shared.add_sampling(parser, may_be_unknown=True)
    shared.add_condition(parser)
    shared.add_report(parser)
    shared.add_tests(parser, TEST_TREES)
    shared.add_input(parser)
