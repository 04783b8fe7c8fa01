"""Small projects for the plugin's tests."""

from tests.support import node, pipe, write_project


def two_hydrants(path, tank=None, far=None, first_pipe=None):
    nodes = [
        node("T", 0, 0, "source", **{"ground_m": 100, "head_m": 102} | (tank or {})),
        node("near", 300, 0, "hydrant", ground_m=50),
        node("far", 300, 400, "hydrant", **{"ground_m": 55} | (far or {})),
    ]
    return write_project(
        path, nodes, [pipe("a", (0, 0), (300, 0), **(first_pipe or {})), pipe("b", (300, 400), (300, 0))]
    )


def large(path, hydrants=4000):
    """Networks enough to keep a design busy for seconds."""
    nodes, pipes = [], []
    for at in range(hydrants):
        x, y = at % 20 * 50, at // 20 * 50
        if not x:
            nodes.append(node(f"T{at}", x, y, "source", ground_m=100, head_m=102))
        nodes.append(node(f"H{at}", x + 50, y, "hydrant", ground_m=50))
        pipes.append(pipe(f"P{at}", (x, y), (x + 50, y)))
    return write_project(path, nodes, pipes)
