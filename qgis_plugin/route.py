"""The path through the designed segments along which a long section is drawn."""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import Any, Collection, Mapping, NamedTuple, Sequence

Row = Mapping[str, Any]
_AGAINST_THE_FLOW = 100
"""How much longer a segment counts when it is passed against its flow: in a loop, the path follows the water."""


class Leg(NamedTuple):
    """A segment of the path: where it starts in the section, and whether it is passed as its line runs."""

    segment: Row
    start_m: float
    forward: bool

    @property
    def end_m(self) -> float:
        return self.start_m + (self.segment["gh_length_m"] or 0)

    @property
    def nodes(self) -> tuple[str, str]:
        ends = self.segment["from_node"], self.segment["to_node"]
        return ends if self.forward else ends[::-1]

    def chainage(self, along_m: float) -> float:
        """In the section, of a point that lies this far from the segment's own start."""
        return self.start_m + along_m if self.forward else self.end_m - along_m


def route(segments: Sequence[Row], junctions: Sequence[Row], node: str, system: str) -> list[Leg]:
    """From a source to the node, or in sewers from the node to its outfall. Empty if there is no such path."""
    flowing = [one for one in segments if system != "sewer" or one["gh_kind"]]
    if system == "sewer":
        ends = {one["to_node"] for one in flowing} - {one["from_node"] for one in flowing}
        return _shortest(flowing, [node], ends)
    for kind in ("source", "pump"):  # a pump that has a source behind it is a booster, and no start
        starts = [one["id"] for one in junctions if one["kind"] == kind]
        legs = _shortest(flowing, starts, {node})
        if legs or node in starts:
            return legs
    return []


def _shortest(segments: Sequence[Row], starts: Sequence[str], ends: Collection[str]) -> list[Leg]:
    neighbours = defaultdict(list)
    for segment in segments:
        weight = (segment["gh_length_m"] or 0) + 1e-3
        idle = segment["gh_flow_lps"] in (None, 0)
        neighbours[segment["from_node"]].append((weight * _AGAINST_THE_FLOW**idle, segment["to_node"], segment, True))
        neighbours[segment["to_node"]].append((weight * _AGAINST_THE_FLOW, segment["from_node"], segment, False))
    best = dict.fromkeys(starts, 0.0)
    reached_by: dict[str, tuple[str, Row, bool]] = {}
    queue = sorted((0.0, start) for start in starts)
    while queue:
        cost, node = heapq.heappop(queue)
        if node in ends:
            return _legs(node, reached_by)
        for weight, other, segment, forward in neighbours[node]:
            if cost + weight < best.get(other, float("inf")):
                best[other], reached_by[other] = cost + weight, (node, segment, forward)
                heapq.heappush(queue, (cost + weight, other))
    return []


def _legs(node: str, reached_by: Mapping[str, tuple[str, Row, bool]]) -> list[Leg]:
    passed = []
    while node in reached_by:
        node, segment, forward = reached_by[node]
        passed.append((segment, forward))
    legs: list[Leg] = []
    for segment, forward in reversed(passed):
        legs.append(Leg(segment, legs[-1].end_m if legs else 0.0, forward))
    return legs
