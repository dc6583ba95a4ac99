"""What the summaries of a sample of trees have in common."""

from argparse import Namespace
from collections.abc import Iterator

from .._text import counted
from .table import Row, row_name

_FEW_TREES = 40  # with fewer, a tail of 2.5% holds less than one tree


def spread_of(rows: list[Row], key: str, form: str) -> str:
    """Write the least and the largest value of a key, or its one value."""
    values = [row[key] for row in rows]
    return " to ".join(dict.fromkeys(format(end(values), form) for end in (min, max)))


def line(width: int, title: str, median: str, across: str, within: str) -> str:
    """Lay out one estimate: its median, its range across the trees, and its median interval."""
    return f"{title:{width}}{median:>10}   {across:23} {within}"


def header(width: int) -> str:
    """Return what stands over those lines."""
    return line(width, "", "median", "95% of trees", "95% interval of a tree (median)")


def reading(rows: list[Row], fitted: list[Row], rate: str, args: Namespace) -> Iterator[str]:
    """Say what the two ranges of a sample do and do not show. `rate` is the net rate's key."""
    if len(fitted) > 1 and len({(row["crown_age"], row[rate]) for row in fitted}) == 1:
        yield (
            "Every tree gives the same estimates, as when a run held the tree fixed. Their spread "
            "says nothing of the doubt about that tree, and the intervals leave it out."
        )
    else:
        yield (
            "The trees were read with the same tips. If they are draws from one posterior, their "
            "spread is the doubt about the tree, and the interval is the doubt that would remain "
            "if the tree were known: neither includes the other. If they are separate trees, "
            "such as simulations, --each lists them."
        )
        if len(fitted) < _FEW_TREES:
            yield f'With only {counted(len(fitted), "tree")}, "95% of trees" is a rough range.'
    if args.rescale is not None:
        yield "--rescale gave every tree the same crown age, so the spread hides any doubt in it."
    if args.clade and args.subsample is None and len({row["tips"] for row in rows}) > 1:
        yield "The clade does not hold the same tips in every tree."
    if unfit := [row for row in rows if row["problem"]]:
        yield (
            f"{len(unfit):,} of the {len(rows):,} trees could not be fitted, and are left out. "
            f"At {row_name(unfit[0], len(args.files) > 1)}: {unfit[0]['problem']}"
        )
