"""``branchlengths diagnose``.

`data` makes the rows and the JSON, and `text` the report on many trees.
"""

from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING

from .... import _checks
from ....inference.diagnosis.diagnose import Diagnosis, diagnose
from ....inference.diagnosis.pulled import pulled_rate
from ....inference.fit import RATE_UNIT
from ... import table
from ...inputs import Item
from ...messages import on_terminal, with_flags
from ...options.diagnose import TEST_TREES
from ...report import Report, check_tests, open_report
from ...sampling import Sampling
from . import data, text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Survey:
    """Diagnoses evenly spaced trees."""

    def __init__(self, args: Namespace, sampling: Sampling, report: Report) -> None:
        self._args, self._sampling, self._tabled = args, sampling, report.tabled
        count = args.test_trees or (report.selection.size if report.tabled else TEST_TREES)
        self._spaced = report.selection.evenly_spaced(count)
        self._rng = _checks.generator(args.rng)
        self._shifts = args.shifts
        self.results: dict[int, Diagnosis] = {}

    def _epochs(self, item: Item) -> list[float] | None:
        """Return the shifts. A sample's trees share the first one's, as far as each reaches."""
        if self._shifts is None and not self._tabled and item.dated.n_tips > 3:
            self._shifts = pulled_rate(item.dated).shifts.tolist()
        if self._shifts is None or len(self._spaced) == 1:
            return self._shifts
        return [age for age in self._shifts if not age >= item.dated.crown_age]

    def row(self, item: Item) -> table.Row:
        """Analyse one tree."""
        if item.position not in self._spaced:
            return {}
        result = diagnose(
            item.dated, self._sampling.if_known(item),
            shifts=self._epochs(item), condition=self._args.condition,
            replicates=self._args.replicates, rng=self._rng, progress=on_terminal(),
        )  # fmt: skip
        if not self._tabled:
            self.results[item.position] = result
        return data.row(result)


def _draw(figure: "Figure", result: Diagnosis) -> None:
    from ....plotting.diagnosis import diagnosis_axes, plot_diagnosis

    plot_diagnosis(result, ax=diagnosis_axes(figure, result))


def run(args: Namespace) -> None:
    """Report on one tree, summarise a sample, or give each tree a row."""
    sampling = Sampling(args)
    check_tests(args)
    with open_report(args) as report:
        selection, tabled = report.selection, report.tabled
        if tabled and args.plot is not None:
            raise ValueError(
                "--plot draws one tree, and this is a table of them: choose one with --index, "
                "and leave out --each and --csv."
            )
        survey = _Survey(args, sampling, report)
        rows = table.tabulate(selection, survey.row, data.KEYS, args)
        found = report.assumptions() | {"rate_unit": RATE_UNIT}
        if tabled:
            found["rows"] = rows
            words = text.each(rows, found)
        elif not (results := survey.results):
            raise report.failure(rows, "diagnosed")
        else:
            typical = data.most_typical(results)
            if selection.size == 1:
                found |= data.one_tree(results[0], rows[0])
                words = with_flags(results[0], args)
            else:
                found["burnin"] = selection.burnin
                found |= data.summary(rows, results, typical)
                words = text.sample(rows, found, args)
            report.save_figure(partial(_draw, result=results[typical]))
        report.write(words, found, rows, sampling.notes())
