from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geohydro.hydraulics import compiled
from geohydro.irrigation.labye import Hulls, Labye
from geohydro.network.tree import Tree
from tests.irrigation.programme import least_cost


def check_against_highs(seed, count, reach):
    rng = np.random.default_rng(seed)
    parent = np.r_[-1, [rng.integers(max(0, at - reach), at) for at in range(1, count)]]
    tree = Tree.grow(count, parent[1:], np.arange(1, count), np.array([0]))
    length = np.r_[0, rng.uniform(5, 500, count - 1)]
    # Few groups and round figures, so that slopes tie and candidates repeat.
    kinds = rng.integers(1, 5)
    group, kind = rng.integers(kinds, size=count), np.repeat(np.arange(kinds), 6)
    loss, cost = rng.integers(0, 30, len(kind)) / 1000, rng.integers(5, 60, len(kind)).astype(float)
    hulls = Hulls.of(kind, loss, cost, np.arange(len(kind)))
    best = 100 - tree.from_root(length * hulls.loss[hulls.first[group]])
    required = np.minimum(best - rng.uniform(-2, 25, count), best)
    labye = Labye(tree, hulls, group, length, required)

    node, candidate = np.nonzero(group[1:, None] == kind)
    for head in (100.0, 100 + rng.uniform(0, 20)):
        optimum = least_cost(parent, length, required - 1e-9, head, node + 1, loss[candidate], cost[candidate])
        vertex, onward = labye.sizes(np.full(count, head))
        lost, paid = (length * np.interp(vertex + onward, np.arange(len(of)), of) for of in (hulls.loss, hulls.cost))
        assert paid.sum() == pytest.approx(optimum, rel=1e-7)
        assert labye.curves()[0].at(head) == pytest.approx(optimum, rel=1e-7)
        assert np.all(head - tree.from_root(lost) >= required - 1e-7)


@given(st.integers(0, 2**32), st.integers(2, 60), st.sampled_from([1, 3, 100]))
def test_cost_equals_the_linear_programme(seed, count, reach):
    check_against_highs(seed, count, reach)


@pytest.mark.parametrize("reach", [1, 5, 10_000])
@pytest.mark.slow
def test_the_compiled_loops_do_the_same_on_deep_and_bushy_trees(reach):
    with patch.object(compiled, "COMPILE_FROM", 0):
        check_against_highs(reach, 1500, reach)
