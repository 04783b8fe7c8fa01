"""The solver against closed forms, and against the equations of a rigid column integrated by scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from geohydro.transient.grid import Grid
from geohydro.transient.kernel import FLOW_VALVE, OPENING_VALVE, PUMP, REGULATOR, THROTTLE
from geohydro.transient.model import Model, Unsolvable, new_gates, new_nodes, new_pipes, pump_curve
from geohydro.transient.simulate import Closing, Physics, simulate
from geohydro.transient.steady import State, steady

G, FREE = 9.81, np.nan
AREA = np.pi / 4 * 0.2**2


def line(length, speed=1000.0, area=AREA, square=0.0, **nodes):
    """Pipes in a row, from node 0."""
    count = np.size(length)
    ends = {"start": np.arange(count), "end": np.arange(count) + 1}
    pipes = new_pipes(count, **ends, length=length, speed=speed, area=area, square=square)
    return Model.straight(pipes, new_nodes(count + 1, **nodes))


def run(model, closure=0.0, *, by_opening=False, curve=(), step=None, state=None, **more):
    grid = Grid.of(model, step, closure or np.inf)
    outcome = simulate(model, state or steady(model), grid, Closing(closure, by_opening, curve), **more)
    return outcome, np.arange(len(outcome.course)) * grid.step


def rising_main(length=2000.0, lift=40.0, flow=AREA, loss=0.0, speed=1000.0, run_down=0.0, **outlet):
    """A pump from the well, node 2, to node 0, and a main to the tank, node 1. Its power is cut."""
    model = line(length, speed, square=loss / flow**2, held=[FREE, lift])
    gates = new_gates(1, up=2, down=0, run_down=run_down, flow=flow, **pump_curve(flow, lift + loss))
    model = Model.straight(model.pipes, np.append(model.nodes, new_nodes(1, held=0.0)), gates)
    return model.with_nodes(0, **outlet)


@pytest.mark.parametrize("by_opening", [False, True])
@pytest.mark.parametrize(("length", "speed"), [(1000, 1000), (37.3, 1319), (4230.6, 363.6)])
def test_an_instant_closure_gives_joukowsky(length, speed, by_opening):
    outcome, _ = run(line(length, speed, held=[300, FREE], cut=[0, AREA]), 1e-6, by_opening=by_opening)
    assert outcome.highest[1:] - 300 == pytest.approx(speed / G, rel=1e-6)
    assert 300 - outcome.lowest[1:] == pytest.approx(speed / G, rel=1e-6)


@pytest.mark.parametrize("closure", [3.0, 7.3, 30.0])
def test_a_slow_closure_gives_michaud(closure):
    outcome, _ = run(line(1000, held=[300, FREE], cut=[0, AREA]), closure)
    assert outcome.nodes["highest"][1] - 300 == pytest.approx(2 * 1000 / (G * closure), rel=1e-6)


def test_a_closing_orifice_follows_allievis_chain_of_equations():
    outcome, time = run(line(1000, held=[100, FREE], cut=[0, AREA]), 10, by_opening=True, duration=10, probes=[1])
    rho, root = 1000 / (2 * G * 100), 1.0
    for phase in range(1, 6):
        before, now = 1 - (phase - 1) / 5, 1 - phase / 5
        root = -rho * now + np.sqrt((rho * now) ** 2 + 2 - root**2 + 2 * rho * before * root)
        assert np.interp(2 * phase, time, outcome.course[:, 0, 0]) == pytest.approx(100 * root**2, rel=1e-6)


def test_a_closing_curve_sets_the_flow():
    model = line(1000, held=[300, FREE], cut=[0, AREA])
    outcome, time = run(model, 20, curve=((0.25, 0.2),), probes=[1])
    assert np.interp([2.5, 5, 12.5], time, outcome.course[:, 0, 1]) / AREA == pytest.approx([0.6, 0.2, 0.1])
    assert outcome.nodes["highest"][1] - 300 == pytest.approx(2 * 1000 * 0.8 / (G * 5), rel=1e-6)


def test_a_junction_passes_the_circulars_factor_and_a_dead_end_doubles_it():
    area, speed = np.array([0.12, 0.05, 0.008]), np.array([1100.0, 400.0, 310.0])
    pipes = new_pipes(3, start=[0, 1, 1], end=[1, 2, 3], length=[5000, 777, 200], area=area, speed=speed)
    model = Model.straight(pipes, new_nodes(4, held=[200, FREE, FREE, FREE], cut=[0, 0, 0.04, 0]))
    outcome, time = run(model, 1e-6, duration=3.0, probes=[1, 3])
    passed = speed[1] * 0.04 / area[1] / G * 2 * (area / speed)[1] / (area / speed).sum()
    assert np.interp(2.4, time, outcome.course[:, 0, 0]) - 200 == pytest.approx(passed, rel=1e-9)
    assert outcome.course[-1, 1, 0] - 200 == pytest.approx(2 * passed, rel=1e-9)


@given(st.integers(0, 10_000))
def test_a_network_left_alone_stays_steady(seed):
    """Loops, two tanks, a pump, a regulator, a throttle, and every device that waits for a surge."""
    random, count = np.random.default_rng(seed), 12
    start = np.r_[[random.integers(end) for end in range(1, count)], 2, 3, count, count + 2, count + 3]
    end = np.r_[1:count, 8, 11, 5, count + 4, count + 5]
    size = {"length": random.uniform(0.5, 900, len(end)), "area": random.uniform(0.02, 0.1, len(end))}
    losses = {"linear": size["length"] * 0.01, "square": size["length"] * 0.005 / size["area"] ** 2}
    pipes = new_pipes(len(end), start=start, end=end, speed=random.uniform(300, 1200, len(end)), **size, **losses)
    nodes = new_nodes(count + 6, level=random.uniform(0, 20, count + 6), draw=random.uniform(-0.001, 0.006, count + 6))
    nodes["held"][[0, 7, count + 1]] = 90, 87, 10
    nodes["air"][[4, count]], nodes["air_inlet"][6] = 0.3, 1e-3
    nodes["draw"][count + 2 :] = 0.002
    gates = new_gates(3, kind=[PUMP, REGULATOR, THROTTLE], up=[count + 1, 9, 10], down=[count, count + 2, count + 3])
    gates["shutoff"], gates["fall"] = [random.uniform(60, 110), random.uniform(50, 100), 0], [2e4, 0, 1e4]
    model = Model.straight(pipes, nodes, gates).with_nodes(3, sealing=120, relief_slope=0.01, relief_orifice=0.01)
    outcome, _ = run(model, duration=60)
    assert (outcome.highest - outcome.lowest).max() < 1e-4


@pytest.mark.parametrize(("loss", "throttle"), [(0.0, 0.0), (8.0, 0.0), (8.0, 20_000.0)])
def test_a_vessel_swings_like_a_rigid_column(loss, throttle):
    length, lift, air, n = 1000.0, 40.0, 1.5, 1.2
    model = rising_main(length, lift, loss=loss, speed=1400.0, air=air, inflow_loss=throttle)
    outcome, time = run(model, duration=90, probes=[0])

    def gas_head(volume):
        return (lift + loss + 10.33) * (air / volume) ** n - 10.33

    def column(_, state):
        flow, volume = state
        drive = gas_head(volume) - lift - (loss / AREA**2 + throttle * (flow < 0)) * flow * abs(flow)
        return G * AREA / length * drive, flow

    volume = solve_ivp(column, (0, time[-1]), (AREA, air), t_eval=time, rtol=1e-9, atol=1e-12).y[1]
    assert outcome.course[:, 0, 2] == pytest.approx(volume, abs=0.015 * np.ptp(volume))
    swing = np.ptp(gas_head(volume))
    assert gas_head(outcome.course[:, 0, 2]).min() == pytest.approx(gas_head(volume).min(), abs=0.005 * swing)
    assert gas_head(outcome.course[:, 0, 2]).max() == pytest.approx(gas_head(volume).max(), abs=0.005 * swing)


def test_a_run_lasts_through_the_slow_swing_of_a_large_vessel():
    model = rising_main(300, air=40.0, loss=0.3)
    chosen, long = run(model)[0], run(model, duration=2000)[0]
    assert chosen.settled and 100 < chosen.duration < 600
    assert chosen.highest == pytest.approx(long.highest, abs=1e-3)


def test_a_pump_that_stops_at_once_drops_the_head_by_joukowsky_and_its_check_valve_holds():
    outcome, _ = run(rising_main(lift=150), probes=[0])
    assert (outcome.nodes["lowest"][0], outcome.nodes["highest"][0]) == pytest.approx((150 - 1000 / G, 150 + 1000 / G))
    assert (outcome.course[1:, 0, 1] == 0).all()


def test_a_flywheel_slows_a_short_column_as_their_two_equations_say():
    length, lift, loss, constant = 100.0, 30.0, 10.0, 60.0
    outcome, time = run(rising_main(length, lift, loss=loss, run_down=constant), duration=10, probes=[0])

    def slowing(_, state):
        flow, speed = state
        drive = (lift + loss) * (4 * speed**2 - flow**2) / 3 - lift - loss * flow**2
        return G / length * drive, -speed * (speed + flow) / 2 / constant

    flow = solve_ivp(slowing, (0, time[-1]), (1, 1), t_eval=time, rtol=1e-9).y[0]
    assert flow[-1] < 0.7
    assert outcome.course[:, 0, 1] / AREA == pytest.approx(flow, abs=0.003)


def test_a_cavity_at_a_valve_opens_and_collapses_as_the_waves_say():
    """Joukowsky's rise is 1.5 times the head above the vapour's. Each return adds twice that head to the velocity."""
    above = 40.0 - Physics().floor
    velocity = 1.5 * above * G / 1000
    model = line(1000, held=[40, FREE], cut=[0, AREA * velocity], level=[-200, 0])
    outcome, time = run(model, 1e-6, step=0.001, duration=7, probes=[1])
    head, _, cavity = outcome.course[:, 0].T
    assert head.min() == pytest.approx(Physics().floor)
    assert cavity.max() == pytest.approx(AREA * velocity / 3 * 2, rel=1e-3)
    assert time[np.flatnonzero(cavity)[-1]] == pytest.approx(4 + 2 / 3, abs=0.005)
    assert np.interp([5.5, 6.3], time, head) == pytest.approx([40 + 0.5 * above, 40 + 2.5 * above], rel=1e-6)


def test_a_cavity_between_two_reaches_acts_as_one_at_a_node():
    """The column parts on a sharp summit, which is a node in one model and a point of the grid in the other."""
    whole = rising_main(2000, 60, 0.4 * AREA)
    whole = Model(
        whole.pipes, whole.nodes, whole.gates, np.array([0, 0.49, 0.5, 0.51, 1]), np.array([0, -99, 45, -99, 0.0])
    )
    halves = new_pipes(2, start=[0, 3], end=[3, 1], length=1000, speed=1000, area=AREA)
    profile = np.array([0, 0.98, 1, 2, 2.02, 3]), np.array([0, -99, 45, 45, -99, 0.0])
    cut = Model(halves, np.append(whole.nodes, new_nodes(1, level=45)), whole.gates, *profile)
    one, other = (run(model, step=0.02, duration=12, probes=[0])[0] for model in (whole, cut))
    assert one.lowest[50] == pytest.approx(45 + Physics().floor)
    assert one.course == pytest.approx(other.course, abs=1e-6)
    assert one.highest == pytest.approx(np.delete(other.highest, 50), abs=1e-6)


def test_a_relief_valve_meets_the_wave_on_its_line_and_then_as_an_orifice():
    impedance = 1000 / (G * AREA)
    model = line(1000, held=[60, FREE], cut=[0, AREA]).with_nodes(1, sealing=63, relief_slope=0.003, relief_orifice=1)
    head = run(model, 1e-6, duration=1)[0].nodes["highest"][1]
    assert 0.003 * (head - 63) == pytest.approx(AREA - (head - 60) / impedance)
    head = run(model.with_nodes(1, relief_orifice=0.002), 1e-6, duration=1)[0].nodes["highest"][1]
    assert 0.002 * np.sqrt(head) == pytest.approx(AREA - (head - 60) / impedance)


def test_an_air_valve_holds_the_atmosphere_and_a_small_outlet_softens_the_slam():
    def summit(inlet, outlet):
        model = rising_main(1000, 30, 0.6 * AREA, loss=1.0, level=20, air_inlet=inlet, air_outlet=outlet)
        return run(model.with_nodes(2, held=-30).with_gates(0, **pump_curve(0.6 * AREA, 61)), probes=[0])[0]

    bare, wide, narrow = summit(0, 0), summit(2e-3, 2e-3), summit(2e-3, 1e-5)
    assert bare.nodes["lowest"][0] == pytest.approx(20 + Physics().floor)
    # The air follows the water, at a suction that is its own velocity head in the orifice.
    inflow = 0.6 * AREA - 11 * G * AREA / 1000
    assert 20 - wide.course[5, 0, 0] == pytest.approx(1.225e-3 * (inflow / 2e-3) ** 2 / (2 * G), rel=0.05)
    # A rigid column, stopped by the 10 m that stand against it.
    assert wide.course[:, 0, 2].max() == pytest.approx(AREA * 1000 * 0.6**2 / (2 * G * 10), rel=0.1)
    assert narrow.nodes["highest"][0] - 30 < 0.5 * (wide.nodes["highest"][0] - 30)


@pytest.mark.parametrize("kind", [FLOW_VALVE, OPENING_VALVE])
def test_a_line_valve_raises_one_side_and_drops_the_other(kind):
    pipes = new_pipes(2, start=[0, 2], end=[1, 3], length=1000, speed=[1000, 400], area=AREA)
    model = Model.straight(
        pipes, new_nodes(4, held=[150, FREE, FREE, 150]), new_gates(1, kind=kind, up=1, down=2, area=AREA)
    )
    state = State(np.full(4, 150.0), np.full(2, AREA), np.full(1, AREA))
    outcome, _ = run(model, 0.5, state=state, duration=1.5)
    assert (outcome.nodes["highest"][1], outcome.nodes["lowest"][2]) == pytest.approx((150 + 1000 / G, 150 - 400 / G))


def test_a_very_short_pipe_changes_neither_the_step_nor_the_surge():
    plain = line([600, 400], held=[300, FREE, FREE], cut=[0, 0, AREA])
    pieced = line([600, 0.05, 400], held=[300, FREE, FREE, FREE], cut=[0, 0, 0, AREA])
    grid = Grid.of(pieced, closure=5)
    assert grid.step >= Grid.of(plain, closure=5).step / 2 and grid.adjustment[1] < -0.99
    assert run(pieced, 0.5)[0].highest.max() == pytest.approx(run(plain, 0.5)[0].highest.max(), rel=1e-6)
    assert run(pieced, 5)[0].highest.max() - 300 == pytest.approx(2 * 1000 / (G * 5), rel=0.02)


def test_a_start_below_the_vapour_pressure_and_a_step_too_long_for_the_friction_are_refused():
    with pytest.raises(Unsolvable, match="vapour"):
        run(line([500, 500], held=[20, FREE, FREE], cut=[0, 0, AREA], level=[0, 35, 0]), 1)
    with pytest.raises(Unsolvable, match="time step"):
        run(line(1000, square=200 / AREA**2, held=[300, FREE], cut=[0, AREA]), 1, step=1.0)
