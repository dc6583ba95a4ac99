"""A row for each tree, as text, CSV or JSON.

A command says how one tree becomes a flat dict, and `tabulate` does the rest. A row has the keys
``file``, ``tree``, ``tips`` and ``crown_age``, the command's own, ``cautions`` and ``problem``.
A tree of counts has its mean ``depth`` in place of a crown age.
"""

import csv
import io
import json
import math
from argparse import Namespace
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .._text import counted, wrap
from ..trees.counts import MutationTree
from .cautions import group_cautions
from .inputs import Item, Selection
from .messages import with_flags
from .sources import AnyTree, shown

Row = dict[str, Any]

WIDTH = 88


class Column(NamedTuple):
    """A column of the text. With `interval`, it also shows ``key_low`` and ``key_high``."""

    title: str
    key: str
    form: str = ".3g"
    interval: bool = False


def interval_keys(names: Iterable[str]) -> list[str]:
    """List the keys that `with_intervals` makes of some estimates."""
    return [name + suffix for name in names for suffix in ("", "_low", "_high")]


def with_intervals(
    estimates: Mapping[str, float], intervals: Mapping[str, tuple[float, float]]
) -> Row:
    """Flatten estimates and their intervals to ``name``, ``name_low`` and ``name_high``."""
    row: Row = {}
    for name, value in estimates.items():
        low, high = intervals[name]
        row |= {name: value, f"{name}_low": low, f"{name}_high": high}
    return row


def of_one_tree(row: Row) -> dict[str, Any]:
    """Turn a row into the JSON of a single tree, whose limits stand together in ``intervals``."""
    names = [key for key in row if f"{key}_low" in row]
    moved = {"problem", *interval_keys(names)} - set(names)
    intervals = {name: [row[f"{name}_low"], row[f"{name}_high"]] for name in names}
    return {key: row[key] for key in row if key not in moved} | {"intervals": intervals}


def _extent(tree: AnyTree) -> Row:
    if isinstance(tree, MutationTree):
        return {"depth": float(tree.depths().mean())}
    return {"crown_age": tree.crown_age}


def tabulate(
    selection: Selection, analyse: Callable[[Item], Row], keys: Sequence[str], args: Namespace
) -> list[Row]:
    """Analyse each tree. If that raises `ValueError`, its `keys` are None and it has a problem."""
    rows = []
    for item in selection:
        tree, found, problem = item.tree, {}, item.problem
        if problem is None:
            try:
                found = analyse(item)
            except ValueError as error:
                problem = with_flags(error, args)
        rows.append(
            {"file": item.file, "tree": item.number}
            | {"tips": tree.n_tips}
            | _extent(tree)
            | {key: found.get(key) for key in keys}
            | {"cautions": [with_flags(text, args) for text in found.get("cautions", ())]}
            | {"problem": problem}
        )
    return rows


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_json(data: Mapping[str, Any]) -> str:
    """Write JSON, which has no NaN or infinity: those become null."""
    return json.dumps(_finite(data), indent=2) + "\n"


def spreadsheet_safe(text: str) -> str:
    """Keep a spreadsheet from running a text as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " ".join(map(str, value))
    if isinstance(value, str):
        return spreadsheet_safe(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def as_csv(rows: Sequence[Row]) -> str:
    """Write CSV. A missing value is an empty cell."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(map(_csv_cell, row.values()) for row in rows)
    return text.getvalue()


def paragraph(text: str, first: str = "") -> str:
    """Wrap a paragraph to the width of the command's reports."""
    return wrap(text, first, width=WIDTH)


def row_name(row: Row, several_files: bool) -> str:
    """Name a row's tree as ``--index`` would choose it."""
    return f"index {row['tree']}" + f" of {shown(row['file'])}" * several_files


def _cells(column: Column, rows: Sequence[Row]) -> list[str]:
    def number(row: Row, suffix: str = "") -> str:
        value = row[column.key + suffix]
        return "" if value is None else "none" if value != value else format(value, column.form)

    values = [number(row) for row in rows]
    if not column.interval:
        width = max(map(len, [column.title, *values]))
        align = str.rjust if column.form.endswith("d") else str.ljust
        return [align(cell, width) for cell in [column.title, *values]]
    width = max(map(len, values))
    cells = [column.title] + [
        value and f"{value:{width}} ({number(row, '_low')}, {number(row, '_high')})"
        for value, row in zip(values, rows, strict=True)
    ]
    width = max(map(len, cells))
    return [cell.ljust(width) for cell in cells]


def as_text(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """Lay out the rows. A letter marks each kind of caution, which is spelt out underneath."""
    several_files = len({row["file"] for row in rows}) > 1
    marks = {id(row): "" for row in rows}
    notes = []
    for number, caution in enumerate(group_cautions(rows)):
        letter = chr(ord("a") + number)
        for row in caution.rows:
            marks[id(row)] += letter
        whose = row_name(caution.rows[0], several_files)
        if len(caution.rows) > 1:
            whose = f"{counted(len(caution.rows), 'tree')}, such as {whose}"
        notes.append(paragraph(f"({whose}) {caution.text}", f"{letter}  "))

    first = [Column("file", "file", "s")] * several_files
    first += [Column("index", "tree", "d"), Column("tips", "tips", ",d")]
    extent = "depth" if "depth" in rows[0] else "crown_age"
    left, right = (
        ["  ".join(line) for line in zip(*(_cells(each, rows) for each in part), strict=True)]
        for part in (first, [Column(extent.replace("_", " "), extent, ".4g"), *columns])
    )
    lines = [f"{left[0]}  {right[0]}  {'cautions' * bool(notes)}"]
    for row, start, rest in zip(rows, left[1:], right[1:], strict=True):
        lines.append(f"{start}  {row['problem'] or f'{rest}  {marks[id(row)]}'}")
    return "\n".join([*map(str.rstrip, lines), *[""] * bool(notes), *notes])
