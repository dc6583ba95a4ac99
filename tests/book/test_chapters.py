"""What nbval cannot see: chapters that are missing, never run, or have no check."""

import ast
import re
from pathlib import Path

import nbformat
import pytest
import yaml

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "book").glob("*.ipynb"))


@pytest.fixture(params=CHAPTERS, ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture
def cells(path):
    return nbformat.read(path, as_version=4).cells


def test_the_contents_list_every_page():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    listed = [toc["root"]] + [page["file"] for part in toc["parts"] for page in part["chapters"]]
    pages = [*CHAPTERS, *(ROOT / "book").rglob("*.md")]
    assert sorted(listed) == sorted(p.relative_to(ROOT).with_suffix("").as_posix() for p in pages)


def test_every_cell_ran_once_in_order(cells):
    counts = [cell.execution_count for cell in cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1)), "run `make outputs`"


def test_outputs_are_small_and_clean(path, cells):
    assert path.stat().st_size < 1_000_000
    for cell in cells:
        assert "nbval" not in f"{cell.metadata}{cell.source}".lower(), "no cell may opt out"
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            text = output.get("text") or output.data["text/plain"]
            assert not re.search(r"/\w+/\w+/|[A-Z]:\\| at 0x", text)


def test_a_visible_cell_shows_its_result(cells):
    for cell in cells:
        folded = {"hide-cell", "remove-cell"} & set(cell.metadata.get("tags", []))
        if cell.cell_type == "code" and not folded:
            assert cell.outputs, f"fold this cell, or print what it found:\n{cell.source}"


def test_what_a_page_shows_is_plain_python(cells):
    for cell in cells:
        if cell.cell_type == "code" and "remove-cell" not in cell.metadata.get("tags", []):
            assert ast.parse(cell.source).body


def test_every_figure_has_a_caption_and_alt_text(cells):
    figures = [
        cell.metadata.mystnb
        for cell in cells
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
    ]
    assert figures and all(each.figure.caption and each.image.alt for each in figures)


def test_the_shape_of_a_chapter(cells):
    text = "\n".join(cell.source for cell in cells)
    assert re.search(r"^\*.*[Ss]ections? [IVX]+\b.*\*$", cells[0].source, re.MULTILINE)
    assert "## What to remember" in text and re.search(r"assert .*\.agrees", text)
    assert 1 <= text.count("{exercise}") == text.count("{solution-start}") <= 3
