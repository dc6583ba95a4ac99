"""The cautions of many trees, with each kind said once."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*(?:e[+-]?\d+)?")
_SHARED_WORDS = 0.6  # enough to join "One split is ..." with "3 splits are ..."


@dataclass
class Caution:
    """One kind of caution: its sentence for the first tree that has it, and all such rows."""

    text: str
    rows: list[dict[str, Any]] = field(default_factory=list)


def _opening(text: str) -> frozenset[str]:
    """Return the words of the first sentence, up to any list of names, and without numbers."""
    return frozenset(re.split(r"[.:] ", _NUMBER.sub("", text))[0].split())


def group_cautions(
    rows: Sequence[dict[str, Any]], typical: dict[str, Any] | None = None
) -> list[Caution]:
    """Group the rows' ``cautions`` that open with much the same words. `typical` comes first."""
    kinds: dict[frozenset[str], Caution] = {}
    for row in sorted(rows, key=lambda row: row is not typical):
        for text in row["cautions"]:
            words = _opening(text)
            alike = (
                kind for kind in kinds if len(kind & words) >= _SHARED_WORDS * len(kind | words)
            )
            kinds.setdefault(next(alike, words), Caution(text)).rows.append(row)
    return list(kinds.values())


def counted_cautions(cautions: Sequence[Caution]) -> dict[str, list[Any]]:
    """Return each kind's sentence and the number of its trees, as keys of a sample's JSON."""
    return {
        "cautions": [caution.text for caution in cautions],
        "caution_counts": [len(caution.rows) for caution in cautions],
    }
