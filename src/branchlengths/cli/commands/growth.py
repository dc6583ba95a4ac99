"""``branchlengths growth``."""

from argparse import Namespace
from functools import partial
from typing import Any

import numpy as np

from ..._text import counted
from ...inference.fit import RATE_UNIT
from ...inference.growth.rate import Growth, growth_rate
from .. import medians, table
from ..cautions import counted_cautions, group_cautions
from ..figures import draw_intervals
from ..inputs import Item
from ..messages import with_flags
from ..report import open_report
from ..table import Column, Row

_RATE = Column("growth rate", "growth_rate", interval=True)
_AGE = Column("founder's age", "founder_age", interval=True)
_COLUMNS = [_RATE, Column("%/unit", "percent"), Column("doubling", "doubling_time"), _AGE]
_KEYS = table.interval_keys(column.key for column in _COLUMNS)
_NOTE = (
    "%/unit is the growth in one unit of time, and doubling is the doubling time. A rate is that "
    "around the time of the tree's splits: growth may have slowed or stopped since, and a "
    "tree often cannot show it. An interval takes its tree's dates as exact. An age is limited by "
    "the tree's stem age if it has one, but not by a donor's age."
)


def _row(growth: Growth) -> Row:
    return table.with_intervals(growth.estimates, growth.intervals) | {"cautions": growth.cautions}


def _each(rows: list[Row]) -> str:
    lead = f"Rates are {RATE_UNIT}, at any sampling, with 95% intervals."
    return "\n\n".join([lead, table.as_text(rows, _COLUMNS), table.paragraph(_NOTE)])


def _summary(fitted: list[Row]) -> dict[str, Any]:
    """Summarise a sample by medians, under the keys that ``fit`` uses."""

    def quantiles(key: str, shares: float | list[float] = 0.5) -> Any:
        values = np.array([row[key] for row in fitted])
        if np.isinf(values).any():  # nothing lies between a doubling time and "never"
            return np.quantile(values, shares, method="nearest").tolist()
        return np.quantile(values, shares).tolist()

    names, cautions = [column.key for column in _COLUMNS], group_cautions(fitted)
    return {
        "fitted": len(fitted),
        **counted_cautions(cautions),
        **{name: quantiles(name) for name in names},
        "across_trees": {name: quantiles(name, [0.025, 0.975]) for name in names},
        "intervals": {
            name: [quantiles(f"{name}_low"), quantiles(f"{name}_high")] for name in names
        },
    }


def _sample(rows: list[Row], fitted: list[Row], data: dict[str, Any], args: Namespace) -> str:
    def span(column: Column, *ends: float) -> str:
        text = " to ".join(f"{end:.4g}" for end in ends)
        return text.replace("inf", "never") if column.key == "doubling_time" else text

    lines = [
        f"{medians.spread_of(fitted, 'tips', ',d')} tips, any sampling",
        f"Rates are {RATE_UNIT}.",
        "",
        medians.header(16),
    ]
    for column in _COLUMNS:
        median = span(column, data[column.key])
        across, within = (span(column, *data[k][column.key]) for k in ("across_trees", "intervals"))
        lines.append(medians.line(16, column.title, median, across, within))
    lines += ["", *map(table.paragraph, medians.reading(rows, fitted, _RATE.key, args))]
    for caution in group_cautions(fitted):
        example = table.row_name(caution.rows[0], len(args.files) > 1)
        where = f"In {len(caution.rows):,} of {counted(len(fitted), 'tree')}. At {example}:"
        lines += ["", where, table.paragraph(caution.text, "  ")]
    return "\n".join([*lines, "", table.paragraph(_NOTE)])


def run(args: Namespace) -> None:
    """Report on one tree, summarise a sample, or give each tree a row."""
    with open_report(args) as report:
        selection = report.selection
        last: list[Growth] = []

        def analyse(item: Item) -> Row:
            last[:] = [growth_rate(item.dated, condition=args.condition)]
            return _row(last[0])

        rows = table.tabulate(selection, analyse, _KEYS, args)
        fitted = [row for row in rows if row["problem"] is None]
        if not report.tabled and not fitted:
            raise report.failure(rows, "fitted")
        data = report.assumptions() | {"rate_unit": RATE_UNIT}
        if fitted and selection.size > 1 and selection.kind == "sample":
            data |= _summary(fitted)

        if report.tabled:
            data["rows"], text = rows, _each(rows)
        elif selection.size == 1:
            data |= table.of_one_tree(rows[0])
            text = with_flags(last[0], args)
        else:
            text = _sample(rows, fitted, data, args)
        report.save_figure(partial(draw_intervals, rows=rows, columns=[_RATE, _AGE]))
        report.write(text, data, rows, [])
