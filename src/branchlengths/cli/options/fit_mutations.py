"""The flags of ``branchlengths fit-mutations``."""

from argparse import ArgumentParser

from . import shared

SUMMARY = "estimate the turnover and the mutations per division from mutation counts"


def add_options(parser: ArgumentParser) -> None:
    """Add the flags."""
    shared.add_sampling(parser, may_be_unknown=False)
    shared.add_report(parser)
    shared.add_input(parser, "counts")
