"""Write book/data/donor.tree: the blood cells of an invented donor, in mutations."""

from pathlib import Path

import numpy as np

import branchlengths as bl

AGE, CLOCK, OTHER_CELLS = 78, 17, 60
CLONES = [(40, 0.3, 45), (25, 0.15, 65), (15, 0.6, 25)]  # cells, growth per year, and age

rng = np.random.default_rng(0)
parts = [[] for _ in range(OTHER_CELLS)]
for cells, growth, age in CLONES:
    clone = bl.simulate_sample(bl.BirthDeath(1.0, 1 - growth), tips=cells, stem_age=age, rng=rng)
    parts.insert(rng.integers(len(parts)), clone.split_ages.tolist())
# All of them part in the first year after conception.
joints = rng.permutation(np.append(AGE - rng.random(len(parts) - 2), AGE))
ages = parts[0] + [x for joint, part in zip(joints, parts[1:], strict=True) for x in (joint, *part)]
labels = [f"cell{number}" for number in rng.permutation(len(ages) + 1) + 1]
counts = bl.mutate(bl.Tree(ages, labels), bl.Mutations(clock=CLOCK), rng)
path = Path(__file__).parents[1] / "book" / "data" / "donor.tree"
path.write_text(counts.to_newick() + "\n", encoding="utf-8")
