"""The reports of ``branchlengths fit`` on several trees."""

import math
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from ...._text import counted
from ....inference.adequacy import NEXT_STEP
from ....inference.fit import RATE_UNIT, bound_in_words
from ....inference.likelihood import CONDITIONS
from ....inference.replicates import SIGNIFICANCE
from ... import medians
from ...cautions import group_cautions
from ...table import Column, Row, as_text, paragraph, row_name

_COLUMNS = [
    Column("birth", "birth", interval=True),
    Column("death", "death", interval=True),
    Column("net rate", "net_rate", interval=True),
]


def _unknown(args: Namespace) -> bool:
    return args.sampling is None and args.total is None


def rates(args: Namespace) -> list[Column]:
    """Return the columns of the rates that can be estimated."""
    return _COLUMNS[-1:] if _unknown(args) else _COLUMNS


def _number(value: float) -> str:
    return "none" if math.isnan(value) else f"{value:.4g}"


def _span(ends: list[float]) -> str:
    return " to ".join(map(_number, ends))


def each(rows: list[Row], data: dict[str, Any], args: Namespace) -> str:
    """Lay out a row for each tree."""
    samplings = {row["sampling"] for row in rows if not _unknown(args)} - {None}
    columns = [Column("ρ", "sampling")] * (len(samplings) > 1) + rates(args)
    # Away from death = 0 the two net rates are the same.
    held = sum(bool(row["at_boundary"]) for row in rows)
    columns += [Column("at any ρ", "free_net_rate", interval=True)] * (held > 0)
    columns.append(Column("p", "p_value"))
    mostly_doubtful = 2 * sum(bool(row["cautions"]) for row in rows) > len(rows)
    lines = [
        *["The trees differ in their tips, so each has a row."] * (data["kind"] == "collection"),
        *[f"Assumed sampling {sampling:.4g}." for sampling in samplings if len(samplings) == 1],
        *["Without a sampling, birth and death cannot be told apart."] * _unknown(args),
        f"Rates are {RATE_UNIT}, with 95% intervals.",
        f"Each fit is conditioned on {CONDITIONS[args.condition]}.",
        *["Most rows have a caution: read those under the table first."] * mostly_doubtful,
        "",
        as_text(rows, columns),
    ]
    if held:
        edge = (
            f"In {counted(held, 'tree')} the estimate sits on death = 0, so the assumed sampling ρ "
            'holds the net rate away from the one "at any ρ". If ρ is a guess or the default, use '
            "that one: see `branchlengths growth`."
        )
        lines = [paragraph(edge), "", *lines]
    if p_values := [row["p_value"] for row in rows if row["p_value"] is not None]:
        rejected = sum(p <= SIGNIFICANCE for p in p_values)
        verdict = (
            "p tests the branch lengths against constant rates at "
            f"{'any' if _unknown(args) else 'the assumed'} sampling. It is "
            f"{SIGNIFICANCE:g} or less in {rejected:,} of {counted(len(p_values), 'tested tree')}. "
            "--index gives one tree's full report."
        )
        lines += ["", paragraph(verdict), *[NEXT_STEP] * (rejected > 0)]
    return "\n".join(lines)


def _held_away(data: dict[str, Any]) -> Iterator[str]:
    """Open with the rate that assumes no sampling, if most trees are held away from it."""
    if data["share_at_boundary"] >= 0.5 and not math.isnan(free := data["invariants"]["net_rate"]):
        yield paragraph(
            f"The assumed sampling holds the median net rate at {data['net_rate']:.4g}. With no "
            f"assumption on sampling, the tested trees give {free:.4g}. If the sampling is a guess "
            "or the default, use that rate: see `branchlengths growth`."
        )
        yield ""


def sample(rows: list[Row], data: dict[str, Any], args: Namespace) -> str:
    """Lay out the result of `data.summary`."""
    test, across, free = data["adequacy"], data["across_trees"], data["invariants"]
    fitted, several_files = [row for row in rows if not row["problem"]], len(args.files) > 1
    assumed = f"assumed sampling {medians.spread_of(fitted, 'sampling', '.4g')}"
    assumed = "any sampling" if _unknown(args) else assumed
    lines = [
        *_held_away(data),
        f"{medians.spread_of(fitted, 'tips', ',d')} tips, {assumed}",
        f"Median crown age {data['crown_age']:.6g} (95% of trees: {_span(across['crown_age'])})",
        f"Rates are {RATE_UNIT}.",
        f"Each fit is conditioned on {CONDITIONS[args.condition]}.",
        "",
        medians.header(10),
    ]
    for name, ends in data["intervals"].items():
        label = name.replace("_", " ")
        if not math.isnan(data[name]):
            cells = _number(data[name]), _span(across[name]), _span(ends)
            lines.append(medians.line(10, label, *cells))
    if share := data["share_at_boundary"]:
        count = round(share * len(fitted))
        lines.append(f"The estimate sits on death = 0 in {count:,} of {len(fitted):,} trees.")
    lines += ["", *map(paragraph, medians.reading(rows, fitted, "net_rate", args))]
    if not math.isnan(free["net_rate"]):
        lines += [
            "",
            f"Whatever the sampling (medians of {counted(test['tested'], 'tested tree')}):",
            f"  net rate {_number(free['net_rate'])} (95% interval {_span(data['free_interval'])})",
            f"  sampling × birth {_number(free['sampled_birth'])}",
            f"  {bound_in_words(free['max_sampling'], free['max_sampling_upper'], '95%')}",
        ]
    place = test["median_file"], test["median_tree"]
    typical = next(row for row in rows if (row["file"], row["tree"]) == place)
    lines += [
        "",
        f"Constant rates are rejected at the 5% level in {test['rejected']:,} of "
        f"{counted(test['tested'], 'evenly spaced tree')}.",
        f"The tree with the median p-value is at {row_name(typical, several_files)}:",
        f"  {test['verdict']}",
        *(paragraph(f"{kind}: {finding}", "  ") for kind, finding in test["findings"].items()),
        *[NEXT_STEP] * (test["p_value"] <= SIGNIFICANCE),
    ]
    for caution, count in zip(group_cautions(rows, typical), data["caution_counts"], strict=True):
        example = row_name(caution.rows[0], several_files)
        where = f"In {count:,} of {counted(test['tested'], 'tested tree')}. At {example}:"
        if count == 0:
            where = f"In no tested tree, so it may be chance. First at {example}:"
        lines += ["", where, paragraph(caution.text, "  ")]
    return "\n".join(lines)
