"""``branchlengths cycle``."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ... import _checks
from ..._text import counted
from ..._types import Floats
from ...inference.cycle.arrangement import LOOKALIKES
from ...inference.cycle.fit import PARAMETERS, CycleFit, fit_cycle
from ...inference.replicates import SIGNIFICANCE
from ...theory.interior import interior
from ...theory.law import Law
from ...theory.pendant import pendant
from .. import table
from ..figures import draw_intervals
from ..inputs import Item, Selection
from ..messages import with_flags
from ..options.cycle import TEST_TREES
from ..report import check_tests, open_report
from ..sampling import Sampling

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TESTS = ("gain", "threshold", "p_value", "shows_cycle")
_KEYS = (
    "sampling",
    *table.interval_keys(PARAMETERS),
    "net_rate",
    "log_likelihood",
    "constant_log_likelihood",
    *_TESTS,
)
_COLUMNS = [table.Column(name.replace("_", " "), name, interval=True) for name in PARAMETERS]


def _row(result: CycleFit) -> table.Row:
    return {
        **table.with_intervals(result.estimates, result.intervals),
        **{key: getattr(result.model, key) for key in ("sampling", "net_rate")},
        **{key: getattr(result, key) for key in ("log_likelihood", *_TESTS)},
        "constant_log_likelihood": result.constant.log_likelihood,
        "cautions": result.cautions,
    }


def _each(rows: list[table.Row], selection: Selection) -> str:
    fitted = [row for row in rows if row["problem"] is None]
    samplings = {row["sampling"] for row in fitted}
    columns = [table.Column("ρ", "sampling")] * (len(samplings) > 1)
    tests = [table.Column("gain", "gain"), table.Column("p", "p_value")]
    shown = sum(row["shows_cycle"] for row in fitted)
    doubt = f"{LOOKALIKES} " * (shown > 0)
    if selection.kind == "sample" and 0 < shown < len(fitted):
        doubt = "If these are draws of one tree, the dates are too uncertain to settle it. "
    reading = (
        f"A cycle shows in {shown:,} of {counted(len(fitted), 'fitted tree')}. That takes a gain "
        f"in log-likelihood of over {CycleFit.threshold:.2f}, and a p of {SIGNIFICANCE:g} or less "
        "for the arrangement of the splits. Elsewhere, more than one stage is no evidence of a "
        f"cycle. {doubt}--index gives one tree's full report."
    )
    lines = [
        *[f"{len(rows):,} evenly spaced trees; see --test-trees."] * (len(rows) < selection.size),
        *[f"Assumed sampling {sampling:.4g}." for sampling in samplings if len(samplings) == 1],
        "Lifetimes are in the unit of the branch lengths. The intervals are 95%.",
        "",
        table.as_text(rows, [*columns, *_COLUMNS, *tests]),
        "",
        table.paragraph(reading),
    ]
    return "\n".join(lines)


def _draw(figure: "Figure", result: CycleFit) -> None:
    """Draw the branches against both fits. Each side of the root is a tree with that stem age."""
    from ...plotting.laws import adequacy_axes, plot_law
    from ...plotting.trees import plot_tree

    tree, (whole, *panels) = result.constant.tree, adequacy_axes(figure)
    found = "a cycle shows" if result.shows_cycle else "no clear cycle"
    plot_tree(tree, ax=whole).set_title(f"{tree.n_tips:,} tips; {found}")
    kinds: dict[Callable[..., Law], Floats] = {
        pendant: tree.pendant_lengths(),
        interior: tree.interior_lengths(),
    }
    for panel, (kind, lengths) in zip(panels, kinds.items(), strict=True):
        cycle = kind(result.model, stem_age=tree.crown_age)
        constant = kind(result.constant.model, stem_age=tree.crown_age)
        bins = int(np.clip(2 * lengths.size**0.5, 5, 60))
        plot_law(cycle, lengths, bins=bins, ax=panel, label=counted(result.model.stages, "stage"))
        upto = panel.get_xlim()[1]
        plot_law(constant, upto=upto, ax=panel, color="k", ls="--", lw=1, label="constant rates")
        panel.set_title(f"{kind.__name__.capitalize()} branches")
        panel.set_ylim(top=1.25 * panel.get_ylim()[1])  # room for the legend
        panel.legend(loc="upper right", ncols=2)


def run(args: Namespace) -> None:
    """Report on one tree, or give each tree a row."""
    sampling, rng = Sampling(args), _checks.generator(args.rng)
    check_tests(args)
    with open_report(args) as report:
        selection = report.selection
        size, in_full = selection.size, args.each or args.csv
        chosen = selection.evenly_spaced(args.test_trees or (size if report.tabled else TEST_TREES))
        results: list[CycleFit] = []

        def analyse(item: Item) -> table.Row:
            if item.position not in chosen:
                return {}
            result = fit_cycle(item.dated, sampling.of(item), replicates=args.replicates, rng=rng)
            results[:] = [result]
            return _row(result) if in_full or size > 1 or args.json else {}

        rows = table.tabulate(selection, analyse, _KEYS, args)
        rows = [rows[position] for position in sorted(chosen)]
        data = report.assumptions()
        if in_full or size > 1:
            data["rows"], text = rows, _each(rows, selection)
            report.save_figure(partial(draw_intervals, rows=rows, columns=_COLUMNS))
        elif results:
            data |= table.of_one_tree(rows[0]) | {"verdict": results[0].verdict}
            text = with_flags(results[0], args)
            report.save_figure(partial(_draw, result=results[0]))
        else:
            raise report.failure(rows, "fitted")
        report.write(text, data, rows, sampling.notes())
