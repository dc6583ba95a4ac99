"""``branchlengths fit``.

`data` makes the rows and the JSON, and `text` the report on many trees. `unknown` stands in for a
fit where there is no ρ.
"""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .... import _checks
from ....inference import cautions
from ....inference.adequacy import Adequacy, adequacy
from ....inference.fit import RATE_UNIT, Fit, fit
from ....inference.growth.rate import growth_rate
from ....trees.branches import count_ties
from ... import table
from ...figures import draw_intervals
from ...inputs import Item
from ...messages import on_terminal, with_flags
from ...options.fit import TEST_TREES
from ...report import Report, check_tests, open_report
from ...sampling import Sampling
from . import data, text
from .data import Fitted
from .unknown import NetRateOnly

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A tree's cautions need its intervals, which cost over a hundred fits. So an untested tree of a
# sample gets them only if it is the first to show one of these signs, which are quick to find.
_SIGNS: list[Callable[[Fit], object]] = [
    lambda fitted: fitted.at_boundary,
    lambda fitted: count_ties(fitted.tree.split_ages),
    lambda fitted: cautions.duplicates(fitted.tree),
    lambda fitted: cautions.near_duplicates(fitted.tree, fitted.model),
    lambda fitted: cautions.outgroup(fitted.tree, fitted.model.sampling),
]


class _Survey:
    """Fits every tree, and tests those that a summary or a table needs."""

    def __init__(self, args: Namespace, sampling: Sampling, report: Report) -> None:
        self._args, self._sampling, self._in_full = args, sampling, report.tabled
        self._spaced = report.selection.evenly_spaced(args.test_trees or TEST_TREES)
        # The other rows have a stream of their own, so that --each leaves the summary as it is.
        self._rng = _checks.generator(args.rng)
        (self._other_rng,) = self._rng.spawn(1)
        self._unseen = _SIGNS
        self._last: Item | None = None
        self._tests: dict[int, Adequacy] = {}
        self.fits: dict[int, Fitted] = {}  # of the trees in `_tests`

    def _fit(self, item: Item, test: Adequacy | None) -> Fitted:
        condition = self._args.condition
        if (rho := self._sampling.if_known(item)) is None:
            return NetRateOnly(growth_rate(item.dated, condition=condition))
        return fit(item.dated, rho, condition=condition) if test is None else test.fit

    def _test(self, item: Item, rng: np.random.Generator) -> Adequacy:
        return adequacy(
            item.dated, self._sampling.if_known(item), condition=self._args.condition,
            replicates=self._args.replicates, rng=rng, progress=on_terminal(),
        )  # fmt: skip

    def row(self, item: Item) -> table.Row:
        """Analyse one tree."""
        test = None
        if item.position in self._spaced:
            test = self._tests[item.position] = self._test(item, self._rng)
        elif self._in_full and self._args.test_trees is None:
            test = self._test(item, self._other_rng)
        fitted, self._last = self._fit(item, test), item
        if item.position in self._tests:
            self.fits[item.position] = fitted
        if isinstance(fitted, NetRateOnly):
            return data.row(fitted, test, in_full=True)
        before, self._unseen = self._unseen, [sign for sign in self._unseen if not sign(fitted)]
        in_full = self._in_full or test is not None or len(self._unseen) < len(before)
        return data.row(fitted, test, in_full)

    def tests(self, rows: list[table.Row]) -> dict[int, Adequacy]:
        """Return the evenly spaced tests by position; failing those, test any of the rows."""
        if not self._tests and self._last is not None:
            test = self._tests[self._last.position] = self._test(self._last, self._rng)
            fitted = self.fits[self._last.position] = self._fit(self._last, test)
            rows[self._last.position] |= data.row(fitted, test, in_full=True)
        return self._tests


def _draw_test(figure: "Figure", result: Adequacy) -> None:
    from ....plotting.laws import adequacy_axes, plot_adequacy

    plot_adequacy(result, ax=adequacy_axes(figure))


def run(args: Namespace) -> None:
    """Report on one tree, summarise a sample, or give each tree a row."""
    sampling = Sampling(args)
    check_tests(args)
    with open_report(args) as report:
        selection, tabled = report.selection, report.tabled
        survey = _Survey(args, sampling, report)
        rows = table.tabulate(selection, survey.row, data.KEYS, args)
        if not (tests := survey.tests(rows)) and not tabled:
            raise report.failure(rows, "fitted")
        found = report.assumptions() | {"rate_unit": RATE_UNIT}
        if tests and selection.size == 1:
            found |= data.one_tree(survey.fits[0], tests[0], rows[0])
        elif tests:
            found |= {"burnin": selection.burnin} | data.summary(rows, survey.fits, tests)

        if tabled:
            found["rows"] = rows
            words = text.each(rows, found, args)
            report.save_figure(partial(draw_intervals, rows=rows, columns=text.rates(args)))
        else:
            typical = tests[data.median_test(tests)]
            if selection.size == 1:
                words = with_flags(f"{survey.fits[0]}\n\n{typical}", args)
            else:
                words = text.sample(rows, found, args)
            report.save_figure(partial(_draw_test, result=typical))
        report.write(words, found, rows, sampling.notes())
