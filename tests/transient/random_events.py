"""Made-up mains and trees with one event each, from a seed."""

import numpy as np

from geohydro.transient.grid import Grid
from geohydro.transient.model import Model, new_gates, new_nodes, new_pipes, pump_curve
from geohydro.transient.simulate import Closing
from geohydro.transient.steady import steady


def random_event(seed):
    """The model, steady state, grid and closing of a trip or a closure, and some words that describe it."""
    random = np.random.default_rng(seed)
    is_tree, trip, tank, vessel, flywheel, air_valves = random.random(6) < [0.5, 0.6, 0.5, 0.4, 0.3, 0.4]
    count = int(random.integers(4, 10) if is_tree else random.integers(1, 4))
    parent = np.array([random.integers(max(end - 2, 0), end + 1) if is_tree else end for end in range(count)])
    level = np.r_[0, random.uniform(-10, 35, count)]
    draw = np.where(np.isin(np.arange(count + 1), parent), 0, random.uniform(0.005, 0.05, count + 1))

    flow = draw.copy()
    for pipe in reversed(range(count)):
        flow[parent[pipe]] += flow[pipe + 1]
    length, area = 10 ** random.uniform(2, 3.4, count), flow[1:] / random.uniform(0.5, 1.8, count)
    loss = 0.018 * length / np.sqrt(4 * area / np.pi) * (flow[1:] / area) ** 2 / 19.62
    head = np.zeros(count + 1)
    for pipe in range(count):
        head[pipe + 1] = head[parent[pipe]] - loss[pipe]
    head += (level - head).max() + random.uniform(2, 50)

    sizes = {"length": length, "area": area, "speed": random.choice([330, 450, 1100])}
    friction = {"linear": 0.15 * loss / flow[1:], "square": 0.85 * loss / flow[1:] ** 2}
    pipes = new_pipes(count, start=parent, end=np.arange(count) + 1, **sizes, **friction)
    nodes, gates, closing = new_nodes(count + 1, level=level, draw=draw), None, Closing()
    if air_valves:
        nodes["air_inlet"] = nodes["air_outlet"] = 1.2e-3 * (random.random(count + 1) < 0.5)
    if vessel:
        nodes["air"][0 if trip else random.integers(1, count + 1)] = flow[0] * 10 ** random.uniform(-0.3, 2)
    if trip:
        if tank:
            nodes["held"][count], nodes["draw"][count] = head[count], 0
        nodes = np.append(nodes, new_nodes(1, level=-2, held=-2))
        run_down = flywheel * 10 ** random.uniform(-0.5, 1.7)
        gates = new_gates(1, up=count + 1, down=0, run_down=run_down, flow=flow[0], **pump_curve(flow[0], head[0] + 2))
    else:
        nodes["held"][0], nodes["cut"][count], nodes["draw"][count] = head[0], draw[count], 0
        nodes["draw"] *= tank
        closing = Closing(10 ** random.uniform(0, 2.3), random.random() < 0.5)
    model = Model.straight(pipes, nodes, gates)
    kinds = {"tree": is_tree, "trip": trip, "tank" if trip else "draws": tank, "vessel": vessel}
    kinds |= {"flywheel": flywheel and trip, "air valves": air_valves}
    words = ", ".join(word for word, holds in kinds.items() if holds)
    return model, steady(model), Grid.of(model, None, closing.seconds or np.inf), closing, words
