"""``branchlengths cycle``."""

import csv

import pytest

import branchlengths as bl

CYCLE = bl.CellCycle(1, 5, 0.2, 0.5)


@pytest.fixture
def colony(save):
    tree = bl.simulate_history(CYCLE, tips=30, crown_age=7, rng=1).reconstruct()
    save("colony.tre", tree)
    return tree


def test_one_tree_gets_the_report_of_the_library(run, report, colony, tmp_path):
    expected = bl.fit_cycle(colony, 0.5, rng=0)
    status, out, _ = run("cycle colony.tre --total 60 --plot cycle.png")
    assert status == 0 and str(expected) in out and (tmp_path / "cycle.png").stat().st_size
    data = report("cycle colony.tre --sampling 50%")
    assert data["shows_cycle"] is True and data["verdict"] == expected.verdict
    assert tuple(data["intervals"]["lifetime"]) == expected.intervals["lifetime"]
    assert data["stages"] == expected.model.stages
    assert data["gain"] == expected.gain > data["threshold"]
    assert {key: data[key] for key in data if key.startswith("p_")} == {"p_value": expected.p_value}


def test_several_trees_get_a_row_each(run, save, tree):
    save("mixed.tre", tree, "((A:1,B:1):1,C:2);")
    status, out, _ = run("cycle mixed.tre --sampling 0.5 --csv")
    fitted, small = csv.DictReader(out.splitlines())
    assert status == 0 and float(fitted["lifetime"]) > 0 and "too small" in small["problem"]
    assert "of 1 fitted tree" in " ".join(run("cycle mixed.tre --plot rows.svg")[1].split())


def test_a_sample_is_thinned(report, save, model):
    save("sample.tre", *bl.simulate_many(model, 5, tips=30, rng=1))
    rows = report("cycle sample.tre --sampling 0.5 --test-trees 2")["rows"]
    assert [row["tree"] for row in rows] == [0, 4]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--test-trees 0", "--test-trees=0"),
        ("--replicates 3", "--replicates=3"),
        ("--subsample 4", "too small"),
        ("--sampling unknown", "cannot be unknown"),
        ("--sampling 1e-9", "At --sampling=1e-09"),
    ],
)
def test_refusals(refused, flags, message):
    assert message in refused(f"cycle one.tre {flags}")
