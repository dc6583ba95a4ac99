"""The reports of ``branchlengths diagnose`` on several trees."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from ...._text import at_sampling, counted
from ....inference.diagnosis.report import (
    LIMITS,
    MOST_CLADES,
    SEARCH_WARNING,
    TOGETHER,
    members,
    span,
    times,
)
from ....inference.replicates import SIGNIFICANCE
from ...table import Column, Row, as_text, paragraph, row_name
from .data import OVERLAP

_CLADE_COLUMNS = [
    Column("p clades", "p_clades"),
    Column("clades", "clades", "d"),
    Column("its tips", "clade_tips", ",d"),
    Column("ratio", "clade_rate_ratio", ".2g"),
]
_RARE = 0.1  # a finding in a smaller share of the trees is left to the JSON


def each(rows: list[Row], data: dict[str, Any]) -> str:
    """Lay out a row for each tree."""
    tested = [row for row in rows if row["p_time"] is not None]
    samplings = {row["sampling"] for row in tested}
    time, clades = (sum(row[p] <= SIGNIFICANCE for row in tested) for p in ("p_time", "p_clades"))
    retested = [row["p_any_sampling"] for row in tested if row["p_any_sampling"] is not None]
    reading = (
        f"Of {counted(len(tested), 'tested tree')}, the split ages reject constant rates in "
        f"{time:,}, and a clade splits faster or slower than the rest in {clades:,}. Chance alone "
        f"gives about {SIGNIFICANCE * len(tested):.2g} of each. "
    )
    if retested:
        reading += (
            f"In {sum(p > SIGNIFICANCE for p in retested):,} of the {time:,}, a smaller sampling "
            'alone would explain the ages: "at any ρ" is the time test with no sampling assumed. '
        )
    reading += (
        "The tips and the rate ratio are those of the strongest clade. --index gives one tree's "
        "full report."
    )
    columns = [Column("ρ", "sampling")] * (len(samplings) > 1) + [Column("p time", "p_time")]
    columns += [Column("at any ρ", "p_any_sampling")] * bool(retested) + _CLADE_COLUMNS
    lines = [
        *["The trees differ in their tips, so each has a row."] * (data["kind"] == "collection"),
        *[f"{at_sampling(value).capitalize()}." for value in samplings if len(samplings) == 1],
        "",
        as_text(rows, columns),
        "",
        paragraph(reading),
    ]
    return "\n".join(lines)


def _findings(data: dict[str, Any]) -> Iterator[tuple[float, str, str]]:
    """Yield each finding's share, its indent and its sentence."""
    shares = data["shares"]
    yield shares["time"], "", "The split ages do not fit constant rates."
    for epoch in data["epochs"]:
        young, old = epoch["young"], epoch["old"]
        when = f"before age {young:.4g}" if old is None else span(young, old)
        for side in "higher", "lower":
            yield epoch[side], "  ", f"The rate is {side} than the fit {when}."
    yield shares["explained_by_sampling"], "  ", "A smaller sampling alone would explain the ages."
    yield shares["explained_by_clades"], "  ", "The misfit is not clear without the clades."
    yield shares["explained_by_both"], "  ", TOGETHER
    yield shares["clades"], "", "Some clade splits faster or slower than the rest."
    for clade in data["clades"][:MOST_CLADES]:
        side, tips = "Faster" if clade["rate_ratio"] > 1 else "Slower", clade["labels"]
        ratio = clade["rate_ratio"]
        pace = f"whose median rate ratio is {times(ratio)}"
        pace = f"with {LIMITS[ratio]}" if ratio in LIMITS else pace
        text = f"{side}: a clade of {len(tips):,} tips, {pace}. It holds {members(tips)}"
        same = clade["share_exact"] == clade["share"]
        text += "." if same else f" (exactly these in {clade['share_exact']:.0%} of the trees)."
        yield clade["share"], "  ", text


def sample(rows: list[Row], data: dict[str, Any], args: Namespace) -> str:
    """Lay out the result of `data.summary`."""
    several_files = len(args.files) > 1
    lines = [
        f"{data['tips']:,.0f} tips, median crown age {data['crown_age']:.6g}, "
        + at_sampling(data["sampling"]),
        "",
        f"The share of {counted(data['tested'], 'tested tree')} in which each finding holds:",
        *(
            paragraph(text, f"{share:6.0%}  {indent}")
            for share, indent, text in _findings(data)
            if share >= _RARE or not indent
        ),
    ]
    typical = {"file": data["typical_file"], "tree": data["typical_tree"]}
    reading = (
        "If the trees are draws from one posterior, a share shows how far a finding survives the "
        "doubt about the tree. It is not the chance that the finding is true."
    )
    if data["tested"] > 1 and len({row["gamma"] for row in rows} - {None}) == 1:
        reading = (
            "Every tree has the same ages, as when a run held the tree fixed, so the shares say "
            "nothing of the doubt about that tree."
        )
    notes = [f"{reading} Details that hold in under {_RARE:.0%} of the trees are not shown."]
    if any(clade["share"] >= _RARE for clade in data["clades"]):
        notes.append(
            f"Clades that have {OVERLAP:.0%} of their tips in common count as one. {SEARCH_WARNING}"
        )
    notes.append(
        f"The median of Pybus and Harvey's γ is {data['gamma']:.3g}. The tree at "
        f"{row_name(typical, several_files)} has the most common findings, and is the one that "
        "--plot draws. --index gives its full report."
    )
    if failed := [row for row in rows if row["problem"]]:
        notes.append(
            f"{counted(len(failed), 'tree')} could not be diagnosed. "
            f"At {row_name(failed[0], several_files)}: {failed[0]['problem']}"
        )
    for text, count in zip(data["cautions"], data["caution_counts"], strict=True):
        notes.append(f"In {count:,} of the tested trees: {text}")
    return "\n\n".join(["\n".join(lines), *map(paragraph, notes)])
