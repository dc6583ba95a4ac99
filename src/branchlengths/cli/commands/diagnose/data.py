"""What ``branchlengths diagnose`` finds, as rows and as the keys of its JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....inference.diagnosis.clades import Clade
from ....inference.diagnosis.diagnose import Diagnosis
from ...cautions import counted_cautions, group_cautions
from ...table import Row

KEYS = (
    "sampling",
    "p_time",
    "p_clades",
    "p_any_sampling",
    "p_without_clades",
    "p_clades_and_sampling",
    "max_sampling",
    "gamma",
    "clades",
    "clade_tips",
    "clade_rate_ratio",
    "clade_one",
    "clade_other",
)
OVERLAP = 0.75  # the share of their tips that two clades must have in common to count as one


def row(result: Diagnosis) -> Row:
    """Flatten the results for one tree, with its strongest clade."""
    found: Row = {key: getattr(result, key) for key in ("sampling", "max_sampling", "gamma")}
    found |= {f"p_{test}": p for test, p in (result.p_values | result.retests).items()}
    found |= {"clades": len(result.clades), "cautions": result.cautions}
    for clade in result.clades[:1]:
        found |= {"clade_tips": len(clade.labels), "clade_rate_ratio": clade.rate_ratio}
        found["clade_one"], found["clade_other"] = clade.ends
    return found


def one_tree(result: Diagnosis, its_row: Row) -> dict[str, Any]:
    """Describe the diagnosis of a single tree."""
    from_row = "tree", "sampling", "tips", "crown_age", "max_sampling", "gamma", "cautions"
    of_clade = "rate_ratio", "p_value", "crown_age", "within", "ends", "labels"
    of_rate = "edges", "splits", "lineage_time", "rate", "low", "high"
    return {
        **{key: its_row[key] for key in from_row},
        **{key: getattr(result, key) for key in ("verdict", "findings", "p_values", "retests")},
        "departures": [each._asdict() for each in result.departures],
        "pulled_rate": {key: getattr(result.pulled, key).tolist() for key in of_rate},
        "clades": [{key: getattr(clade, key) for key in of_clade} for clade in result.clades],
    }


def _key(clade: Clade) -> tuple[frozenset[str], bool]:
    return frozenset(clade.labels), clade.rate_ratio > 1


def _clades(results: Sequence[Diagnosis]) -> list[dict[str, Any]]:
    """Group the clades of all the trees around their most common forms, most common first."""
    forms: dict[tuple[frozenset[str], bool], list[tuple[int, Clade]]] = {}
    for number, result in enumerate(results):
        for clade in result.clades:
            forms.setdefault(_key(clade), []).append((number, clade))
    groups = []
    for tips, faster in sorted(forms, key=lambda form: -len(forms[form])):
        if (tips, faster) not in forms:
            continue
        exact = forms[tips, faster]
        alike = [
            (other, side)
            for other, side in forms
            if side == faster
            and OVERLAP * len(tips) <= len(other) <= len(tips) / OVERLAP
            and len(tips & other) >= OVERLAP * len(tips | other)
        ]
        found = [each for form in alike for each in forms.pop(form)]
        groups.append(
            {
                "share": len({number for number, _ in found}) / len(results),
                "share_exact": len(exact) / len(results),
                "rate_ratio": float(np.median([clade.rate_ratio for _, clade in found])),
                "ends": exact[0][1].ends,
                "labels": sorted(tips),
            }
        )
    return sorted(groups, key=lambda group: -group["share"])


def _epochs(results: Sequence[Diagnosis]) -> Iterator[dict[str, Any]]:
    """Say how often the rate is higher or lower in each of the epochs that the trees share."""
    shifts = max((result.pulled.shifts.tolist() for result in results), key=len)
    for young, old in zip([0.0, *shifts], [*shifts, None], strict=True):
        sides = Counter(
            each.splits > each.expected
            for result in results
            for each in result.departures
            if each.young <= young < each.old
        )
        shares = {"higher": sides[True] / len(results), "lower": sides[False] / len(results)}
        yield {"young": young, "old": old} | shares


def most_typical(results: dict[int, Diagnosis]) -> int:
    """Return the position of a tree with the most common findings, and a middling time test."""

    def kind(position: int) -> tuple[object, ...]:
        return *results[position].findings.values(), len(results[position].clades)

    ((common, _),) = Counter(map(kind, results)).most_common(1)
    alike = [position for position in results if kind(position) == common]
    return sorted(alike, key=lambda position: results[position].p_values["time"])[len(alike) // 2]


def summary(rows: list[Row], by_position: dict[int, Diagnosis], typical: int) -> dict[str, Any]:
    """Give the share of the tested trees in which each finding holds."""
    results, tested = list(by_position.values()), [rows[position] for position in by_position]
    cautions = group_cautions(rows, rows[typical])
    return {
        "tested": len(results),
        **{
            key: None if tested[0][key] is None else float(np.median([x[key] for x in tested]))
            for key in ("sampling", "tips", "crown_age", "gamma")
        },
        "shares": {
            name: float(np.mean([result.findings[name] for result in results]))
            for name in results[0].findings
        },
        "epochs": list(_epochs(results)),
        "clades": _clades(results),
        **counted_cautions(cautions),
        "typical_tree": rows[typical]["tree"],
        "typical_file": rows[typical]["file"],
    }
