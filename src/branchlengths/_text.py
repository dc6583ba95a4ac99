"""The wording and wrapping that reports and messages share."""

import textwrap


def wrap(text: str, first: str = "", later: str | None = None, width: int = 76) -> str:
    """Break a paragraph into lines, but never within a label, a flag, a path or a p-value.

    The first line starts with `first`. The others start with `later`, by default as many spaces.
    """
    later = " " * len(first) if later is None else later
    keep = textwrap.TextWrapper(width, first, later, break_long_words=False, break_on_hyphens=False)
    return keep.fill(text.replace("(p = ", "(p\0=\0")).replace("\0", " ")


def counted(number: int, one: str, many: str | None = None) -> str:
    """Put a number before the words that agree with it: "1 tree", or "1,200 trees"."""
    return f"{number:,} {one if number == 1 else many or f'{one}s'}"


def at_sampling(sampling: float | None) -> str:
    """Say which ρ a result takes as given."""
    return "any sampling" if sampling is None else f"assumed sampling {sampling:.4g}"


def opening(tips: int, crown_age: float, sampling: float | None) -> str:
    """Return the first line of a report on one dated tree."""
    return f"{tips:,} tips, crown age {crown_age:.6g}, {at_sampling(sampling)}"
