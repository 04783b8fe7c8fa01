"""The loops that lay and thin profiles, against exhaustive search and a linear programme."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.signal import peak_prominences

from geohydro.hydraulics.compiled import run_loop
from geohydro.works.laying import highest_profiles, one_way_profiles, prominences, thinned

RISING, FALLING = 0.001, 0.004


def highest_for(rises, x, ceiling):
    """By linear programming, the highest profile whose steps rise or fall as told; None if there is none."""
    way = np.where(rises, 1.0, -1.0)
    steps = np.diff(np.eye(len(x)), axis=0) * -way[:, None]
    bounds = [(top if at in (0, len(x) - 1) else None, top) for at, top in enumerate(ceiling)]
    return linprog(-np.ones(len(x)), steps, -np.where(rises, RISING, FALLING) * np.diff(x), bounds=bounds).x


def price(level, x, ceiling, worth):
    overall = [ceiling[-1] >= ceiling[0]]
    summits = sum(before and not after for before, after in pairwise([*overall, *(np.diff(level) > 0), *overall]))
    return np.trapezoid(ceiling - level, x) + worth * summits


def laid(x, ceiling, worth, items=0):
    arguments = (np.array([0, len(x)]), x, ceiling, ceiling - 50, np.array([RISING]), np.array([FALLING]), worth)
    return run_loop(highest_profiles, items, *arguments)


@pytest.mark.parametrize("seed", range(12))
def test_no_choice_of_rises_and_falls_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    x, worth = np.cumsum(rng.uniform(20, 90, 8)), float(rng.choice([15, 40, 100]))
    ceiling = np.cumsum(rng.normal(0, 0.25, len(x)))
    level = laid(x, ceiling, worth)
    others = [highest_for(np.array(rises), x, ceiling) for rises in product([True, False], repeat=len(x) - 1)]
    least = min(price(other, x, ceiling, worth) for other in others if other is not None)
    assert price(level, x, ceiling, worth) == pytest.approx(least, abs=1e-6)
    assert level == pytest.approx(highest_for(np.diff(level) > 0, x, ceiling), abs=1e-7)


@pytest.mark.slow
def test_compiled_and_plain_agree():
    x = np.arange(200) * 10.0
    ceiling = np.cumsum(np.random.default_rng(3).normal(0, 0.2, len(x)))
    assert laid(x, ceiling, 100.0, items=10**6) == pytest.approx(laid(x, ceiling, 100.0), abs=1e-12)


@pytest.mark.parametrize(("climb", "slope"), [(0.02, RISING), (-0.02, -FALLING)])
def test_one_way_is_the_programmes_optimum(climb, slope):
    x = np.arange(60) * 10.0
    ceiling = climb * x + np.r_[0, 0, 0, np.random.default_rng(1).uniform(-0.4, 0.4, 54), 0, 0, 0]
    level = one_way_profiles(np.array([0, 60]), x, ceiling, np.array([slope]))
    assert level == pytest.approx(highest_for(np.full(59, climb > 0), x, ceiling), abs=1e-7)


def test_thinned_points_draw_the_line_within_tolerance():
    x = np.arange(500) * 5.0
    levels = np.stack([5 * np.sin(x / 150), np.cumsum(np.random.default_rng(2).normal(0, 0.03, len(x)))])
    keep = thinned(np.isin(np.arange(500), [0, 200, 499]), x, levels, np.array([0.1, 0.1]))
    assert keep[200] and keep.sum() < 80
    for level in levels:
        assert np.abs(np.interp(x, x[keep], level[keep]) - level).max() <= 0.1


def test_prominence_along_a_line_is_scipys():
    level = np.r_[99, np.random.default_rng(4).normal(0, 1, 200), 98]
    edge = np.argsort(-np.minimum(level[:-1], level[1:]))
    peaks = np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] > level[2:])) + 1
    found = prominences(level, edge, edge + 1)
    assert found[peaks] == pytest.approx(peak_prominences(level, peaks)[0])
    assert not np.delete(found, [0, *peaks, 201]).any()
