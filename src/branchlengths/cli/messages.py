"""Errors, warnings, notes and progress bars, all on standard error."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar, cast

from .._progress import progress_bar

_Item = TypeVar("_Item")

# Group 1 is a name that the library offers as a keyword, 2 its value if that is a word in quotes,
# and 3 the first character of any other value. The library may have named the flag already.
_KEYWORD = (
    r"""(?<![\w/.-])([a-z_]+)=(?:["'](\w+)["']|(?=([-\w])))?"""
    r"(?:,? or (?:--[a-z-]+)(?(2) \2))?"
)
_METHOD_OR_FLAG = re.compile(r"\btree\.\w+,\s+or\s+(?=--)")
_QUOTED_LABEL = r"(?<![\w=])'[^']*'"


def with_flags(message: object, args: Namespace) -> str:
    """Where a message of the library names a keyword that is a flag here, name the flag."""

    def flag(match: re.Match[str]) -> str:
        name, word, value = match.groups()
        if name not in args:
            return match[0]
        return f"--{name.replace('_', '-')}{f' {word}' if word else '=' if value else ''}"

    typed = [*getattr(args, "files", []), getattr(args, "output", ""), getattr(args, "plot", "")]
    untouched = [re.escape(name) for name in typed if name and "=" in name]
    pattern = "|".join([*untouched, _QUOTED_LABEL, _KEYWORD])
    text = _METHOD_OR_FLAG.sub("", str(message))
    return re.sub(pattern, lambda match: flag(match) if match[1] else match[0], text)


def tell(kind: str, text: str) -> None:
    """Print one line, if there is anywhere to print it."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"branchlengths: {kind}: {text}", file=sys.stderr)


class Messages:
    """The errors and warnings of one command. Each is told once, however often a file is read."""

    def __init__(self, args: Namespace) -> None:
        self._args = args
        self._told: set[str] = set()

    def say(self, kind: str, message: object) -> None:
        """Tell a message, in the terms of the command line."""
        if (text := with_flags(message, self._args)) not in self._told:
            self._told.add(text)
            tell(kind, text)


def on_terminal() -> bool:
    """Tell whether somebody is there to see a progress bar."""
    return sys.stderr is not None and sys.stderr.isatty()


def progress(items: Iterable[_Item], total: int, task: str | None = None) -> Iterable[_Item]:
    """Show a bar on a terminal, while many trees go by."""
    if total < 2 or not on_terminal():
        return items
    return cast(Iterable[_Item], progress_bar(True, task, "trees", total, items))
