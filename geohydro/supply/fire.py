"""The available fire flow: the most that a node can give in the mean hour while every node keeps its pressure.

No ridge between the nodes may come under suction either.
"""

import numpy as np

from geohydro.hydraulics import HEAD_SLACK_M, Floats, Ints
from geohydro.progress import Progress
from geohydro.supply.ridges import Ridges
from geohydro.supply.scenarios import Scenario
from geohydro.supply.solver import Solver

MOST_LPS = 1000.0
"""The search stops here: no hydrant gives more."""
_CLOSE_M = 0.005
_CLOSE_SHARE = 0.002
_MOST_STEPS = 30


def available_flows(
    solver: Solver, mean: Scenario, own_required: Floats, nodes: Ints, ridges: Ridges, progress: Progress
) -> tuple[Floats, Ints]:
    """For each of `nodes`, the available fire flow in L/s (NaN if unknown), and the node that limits it (or -1).

    A ridge can be the limit too. The ridges are numbered on from the last node.

    `own_required` is the head that a node needs while its own water is drawn. A node that lacks its pressure even with
    no fire has no fire flow itself, and does not limit the others.
    """
    flow, limit = np.full(len(nodes), np.nan), np.full(len(nodes), -1)
    base = solver.solve(mean.demand)
    if base is None or base.starved.any():
        return flow, limit
    head = _with_ridges(base.head, ridges)
    spare = head - np.append(mean.required, ridges.level)
    spare[~(spare > -HEAD_SLACK_M)] = np.inf
    guess = 10.0
    for at, node in enumerate(nodes.tolist()):
        if at % 50 == 0:
            progress("fire flow", at / len(nodes))
        allowed_drop = np.maximum(spare, 0)
        allowed_drop[node] = base.head[node] - own_required[node]
        if allowed_drop[node] <= 0:
            flow[at], limit[at] = 0.0, node
        elif allowed_drop[node] > 0:
            flow[at], limit[at] = _search(solver, mean.demand, node, head, allowed_drop, guess, ridges)
            guess = flow[at] if flow[at] > 0.1 else guess
    return flow, limit


def _with_ridges(head: Floats, ridges: Ridges) -> Floats:
    return np.append(head, ridges.weights @ head) if len(ridges.link) else head


def _search(
    solver: Solver, base: Floats, node: int, head: Floats, allowed_drop: Floats, flow: float, ridges: Ridges
) -> tuple[float, int]:
    """Find the fire flow at one node, starting from the guess `flow`, and the point that limits it.

    `allowed_drop` is the head that each point can lose. Each point's drop of head grows roughly as a power of the flow,
    which gives the next guess: the flow at which the first point has lost all that it can.
    """
    demand, low, high, limit = base.copy(), 0.0, np.inf, -1
    last: tuple[float, Floats] | None = None
    for _ in range(_MOST_STEPS):
        demand[node] = base[node] + flow
        steady = solver.solve(demand)
        if steady is None or steady.starved.any():
            high, limit, flow = flow, -1 if steady is None else int(np.argmax(steady.starved)), (low + flow) / 2
        else:
            drop = np.nan_to_num(head - _with_ridges(steady.head, ridges))
            used = drop / (allowed_drop + HEAD_SLACK_M)
            worst = int(np.argmax(used))
            if abs(drop[worst] - allowed_drop[worst]) <= min(_CLOSE_M, _CLOSE_SHARE * allowed_drop[worst]):
                return flow, worst
            if used[worst] < 1 and flow >= MOST_LPS:
                return MOST_LPS, -1
            low, high, limit = (flow, high, limit) if used[worst] < 1 else (low, flow, worst)
            power = 1.7
            if last is not None and min(last[1][worst], drop[worst]) > 1e-6 and last[0] != flow:
                power = np.clip(np.log(drop[worst] / last[1][worst]) / np.log(flow / last[0]), 0.5, 6)
            last, aim = (flow, drop), (allowed_drop[worst] / max(drop[worst], 1e-9)) ** (1 / power)
            flow = min(flow * min(aim, 20), MOST_LPS)
            flow = flow if low < flow < high else min((low + high) / 2, 2 * low or high / 4)
        if high - low <= max(_CLOSE_SHARE * low, 0.005):
            return (low, limit) if limit >= 0 else (np.nan, -1)
    return np.nan, -1
