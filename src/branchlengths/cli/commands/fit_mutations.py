"""``branchlengths fit-mutations``."""

from argparse import Namespace
from functools import partial

from ...mutations.fit import ASSUMPTIONS, MutationFit, fit_mutations
from .. import table
from ..figures import draw_intervals
from ..inputs import Item
from ..messages import on_terminal
from ..report import open_report
from ..sampling import Sampling

_COLUMNS = [
    table.Column("turnover", "turnover", ".4g", interval=True),
    table.Column("per division", "per_division", interval=True),
]
_KEYS = ("sampling", *table.interval_keys(column.key for column in _COLUMNS), "log_likelihood")


def run(args: Namespace) -> None:
    """Report on one tree, or give each of several a row."""
    sampling = Sampling(args)
    latest: list[MutationFit] = []

    def row(item: Item) -> table.Row:
        fitted = fit_mutations(item.counts, sampling.of(item), progress=on_terminal())
        latest[:] = [fitted]
        found = {"sampling": fitted.model.sampling, "log_likelihood": fitted.log_likelihood}
        found |= table.with_intervals(fitted.estimates, fitted.intervals)
        return found | {"cautions": fitted.cautions}

    with open_report(args) as report:
        rows = table.tabulate(report.selection, row, _KEYS, args)
        alone = report.selection.size == 1 and not args.each
        if alone and not latest:
            raise report.failure(rows, "fitted")
        report.save_figure(partial(draw_intervals, rows=rows, columns=_COLUMNS))
        notes = sampling.notes()
        if alone:
            text, found = str(latest[0]), table.of_one_tree(rows[0])
        else:
            columns = [table.Column("ρ", "sampling"), *_COLUMNS]
            text, found = f"\n{table.as_text(rows, columns)}", {"rows": rows}
            notes.append(ASSUMPTIONS)
        report.write(text, report.assumptions() | found, rows, notes)
