"""What ``branchlengths fit`` finds, as rows and as the keys of its JSON."""

import math
from typing import Any

import numpy as np

from ....inference.adequacy import Adequacy
from ....inference.fit import Fit
from ....inference.replicates import SIGNIFICANCE
from ...cautions import group_cautions
from ...table import Row, interval_keys, with_intervals
from .unknown import NetRateOnly

Fitted = Fit | NetRateOnly
_ESTIMATES = ("birth", "death", "net_rate", "turnover")
KEYS = (
    "sampling",
    *interval_keys(_ESTIMATES),
    "log_likelihood",
    "at_boundary",
    "sampled_birth",
    *interval_keys(["free_net_rate"]),
    "max_sampling",
    "max_sampling_upper",
    "p_value",
    "p_pendant",
    "p_interior",
)


def row(fitted: Fitted, test: Adequacy | None, in_full: bool) -> Row:
    """Flatten the results for one tree. Unless `in_full`, leave out all that is slow."""
    sampling = fitted.model.sampling if isinstance(fitted, Fit) else math.nan
    found: Row = {"sampling": sampling, "at_boundary": fitted.at_boundary}
    if not in_full:
        return found | fitted.estimates
    full = found | with_intervals(fitted.estimates, fitted.intervals)
    full |= {"log_likelihood": fitted.log_likelihood, "cautions": fitted.cautions}
    free = fitted.invariants._asdict()
    name = "free_net_rate"
    full |= with_intervals({name: free.pop("net_rate")}, {name: fitted.free_interval}) | free
    if test is not None:
        full |= {"p_value": test.p_value} | {f"p_{kind}": p for kind, p in test.p_values.items()}
        full["cautions"] = [*fitted.cautions, *test.cautions]
    return full


def _test(result: Adequacy) -> dict[str, Any]:
    keys = "p_value", "p_values", "replicates", "verdict", "findings"
    return {key: getattr(result, key) for key in keys}


def one_tree(fitted: Fitted, result: Adequacy, its_row: Row) -> dict[str, Any]:
    """Describe the fit and the test of a single tree."""
    keys = "sampling", "tips", "crown_age", "at_boundary", *_ESTIMATES, "log_likelihood", "cautions"
    return {key: its_row[key] for key in ("tree", *keys)} | {
        "intervals": fitted.intervals,
        "invariants": fitted.invariants._asdict(),
        "free_interval": fitted.free_interval,
        "adequacy": _test(result),
    }


def median_test(tests: dict[int, Adequacy]) -> int:
    """Return the position of the tree with the median p-value."""
    return sorted(tests, key=lambda position: tests[position].p_value)[len(tests) // 2]


def summary(
    rows: list[Row], tested_fits: dict[int, Fitted], tests: dict[int, Adequacy]
) -> dict[str, Any]:
    """Summarise the trees that could be fitted by medians, under the names of `one_tree`."""
    fitted = [each for each in rows if each["problem"] is None]
    columns = {
        name: np.array([each[name] for each in fitted], float)
        for name in ("tips", "crown_age", *_ESTIMATES)
    }
    middle, fits = median_test(tests), list(tested_fits.values())
    invariants = np.median([each.invariants for each in fits], axis=0).tolist()
    cautions, tested = group_cautions(rows, rows[middle]), {id(rows[place]) for place in tests}
    return {
        "fitted": len(fitted),
        "sampling": float(np.median([each["sampling"] for each in fitted])),
        **{name: float(np.median(column)) for name, column in columns.items()},
        "share_at_boundary": float(np.mean([each["at_boundary"] for each in fitted])),
        "across_trees": {
            name: np.quantile(column, [0.025, 0.975]).tolist() for name, column in columns.items()
        },
        "intervals": {
            name: np.median([each.intervals[name] for each in fits], axis=0).tolist()
            for name in _ESTIMATES
        },
        "invariants": dict(zip(fits[0].invariants._fields, invariants, strict=True)),
        "free_interval": np.median([each.free_interval for each in fits], axis=0).tolist(),
        "cautions": [caution.text for caution in cautions],
        "caution_counts": [sum(id(each) in tested for each in kind.rows) for kind in cautions],
        "adequacy": _test(tests[middle])
        | {
            "tested": len(tests),
            "rejected": sum(test.p_value <= SIGNIFICANCE for test in tests.values()),
            "median_tree": rows[middle]["tree"],
            "median_file": rows[middle]["file"],
        },
    }
