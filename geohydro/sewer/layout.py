"""Which way the sewage flows, and where the manholes stand."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from geohydro.errors import Problem
from geohydro.hydraulics import Flags, Floats, Ints
from geohydro.locale import tr
from geohydro.network.connection import degree, is_open, unreached
from geohydro.network.faults import problems_of
from geohydro.network.ground import Ground
from geohydro.network.lines import Lines, between_cuts, spread
from geohydro.network.model import NOT_DRAWN, Network, fresh_ids, name_pieces
from geohydro.network.tree import Tree
from geohydro.settings.sewer import Sewer
from geohydro.sewer.direction import Directions, with_recorded_inverts
from geohydro.sewer.kinds import count_at, is_head, is_link, is_rising, is_structure


@dataclass(frozen=True)
class Drainage:
    """The links of a sewer network as a forest, in which each link's parent is the next link downstream.

    The links must run with the flow. A tree ends at each pump station, whose outgoing link starts a new one, and at the
    nodes marked in `stops`. At any other node that several links leave, it continues along the link in `leaving`.
    """

    network: Network
    stops: Flags | bool = False

    @cached_property
    def leaving(self) -> Ints:
        """For each node, the link that leaves it, or -1.

        Of several, it is the rising main, else the lowest. A station never pumps over its weir if it has another way.
        """
        network, leaving = self.network, np.full(len(self.network.nodes), -1)
        sill = network.link("gh_sill_m") if "gh_sill_m" in network.links else np.zeros(len(network.links))
        spills = is_link(network, "weir") & network.is_kind("pump_station")[network.start]
        highest_first = np.lexsort((-np.nan_to_num(sill, nan=np.inf), ~spills, is_rising(network)))
        leaving[network.start[highest_first]] = highest_first
        return leaving

    @cached_property
    def tree(self) -> Tree:
        end = self.network.end
        following = np.where((self.network.is_kind("pump_station") | self.stops)[end], -1, self.leaving[end])
        goes_on = np.flatnonzero(following >= 0)
        return Tree.grow(len(end), goes_on, following[goes_on], np.flatnonzero(following < 0))

    @property
    def last(self) -> Flags:
        """The links that no other follows."""
        return self.tree.parent < 0


def _discharge_nodes(network: Network) -> Flags:
    """Where the sewage leaves the network: outfalls, and manholes that only the end of a rising main meets."""
    flowing = network.only(is_open(network))
    rising = is_rising(flowing)
    mains = count_at(network, np.r_[flowing.start[rising], flowing.end[rising]])
    return network.is_kind("outfall") | (network.is_kind("manhole") & (mains == 1) & (degree(flowing) == 1))


def _link_ends(network: Network) -> pd.DataFrame:
    """Both ends of every link: all the starts, then all the ends."""
    return pd.DataFrame({"node": np.r_[network.start, network.end], "fid": np.tile(network.links["fid"], 2)})


def _with_ends_moved(network: Network, link_ends: Flags, number: Ints, copies: pd.DataFrame) -> Network:
    """Move the marked ends of links to new nodes. The new nodes are `copies`, and `number` is the copy for each end."""
    node = _link_ends(network)["node"].to_numpy(copy=True)
    node[link_ends] = len(network.nodes) + number
    start, end = node.reshape(2, -1)
    return replace(network, nodes=pd.concat([network.nodes, copies], ignore_index=True)).with_links(
        start=start, end=end
    )


def with_mains_separated(network: Network) -> Network:
    """Give a rising main a node of its own wherever it merely passes a manhole, as it does in a shared street."""
    link_ends, rising = _link_ends(network), np.tile(is_rising(network), 2)
    node = link_ends["node"].to_numpy()
    passed = (count_at(network, node[~rising]) > 0) & ~network.is_kind("pump_station", "outfall")
    passing = rising & link_ends.duplicated(keep=False).to_numpy() & passed[node]
    if not passing.any():
        return network
    number = link_ends[passing].groupby(["node", "fid"], sort=False).ngroup().to_numpy()
    rows = link_ends[passing].drop_duplicates()["node"].to_numpy()
    copies = network.nodes.iloc[rows][["x", "y", "gh_ground_m", "gh_axis_m"]]
    ids = fresh_ids(network.nodes["id"], "J", network.xy[rows])
    return _with_ends_moved(network, passing, number, copies.assign(id=ids, kind="junction", fid=NOT_DRAWN))


def _split_at_head_manholes(network: Network) -> Network:
    """Give each link at a head manhole its own copy of that node, so that no flow passes through it."""
    node = _link_ends(network)["node"]
    further = is_head(network)[node.to_numpy()] & node.duplicated().to_numpy()
    return _with_ends_moved(network, further, np.arange(further.sum()), network.nodes.iloc[node[further]])


def connection_problems(network: Network) -> list[Problem]:
    """The refusals of networks whose drainage is unclear: parts with no outfall, and new pipes that could drain either
    way.
    """
    heads = is_head(network)
    rising = is_rising(network)
    on_main = count_at(network, np.r_[network.start[rising], network.end[rising]]) > 0
    misplaced = heads & (on_main | network.is_kind("pump_station", "outfall"))
    if misplaced.any():
        fault = (tr("Only a manhole of gravity sewers can be a head manhole."), tr("Empty the field."), "head_manhole")
        return [network.node_problem(row, *fault) for row in np.flatnonzero(misplaced).tolist()]
    opened = _split_at_head_manholes(network)
    ends, flowing = _discharge_nodes(opened), is_open(opened)
    idle = (degree(opened.only(flowing)) == 0) & (degree(opened) > 0)
    if not flowing.any():
        return [Problem(tr("Every pipe is closed."), tr("Open one."), layer="pipes", field="status")]
    return unreached(opened, ends | idle, "outfall", flowing) + Directions(opened.only(flowing), ends).problems()


def with_the_flow(network: Network) -> Network:
    """Keep the open links, turn each toward its outfall, and put the pieces of each drawn pipe in that order.

    The columns that `with_recorded_inverts` adds tell which of them now run against their record.
    """
    network = network.only(is_open(network))
    opened = _split_at_head_manholes(network)
    directions = Directions(opened, _discharge_nodes(opened))
    network = with_recorded_inverts(network, directions.turn).turned(directions.turn)
    rows = np.lexsort((directions.rank, network.links["fid"].to_numpy()))
    ground = network.ground.pieces(rows, np.zeros(len(rows)), np.ones(len(rows)))
    return replace(network, links=name_pieces(network.links.iloc[rows].reset_index(drop=True)), ground=ground)


def main_problems(network: Network) -> list[Problem]:
    """The refusals of rising mains that do not run alone from one station to one place. The links must run with the
    flow.
    """
    rising, start, end = is_rising(network), network.start, network.end
    under_pressure = (count_at(network, start[rising]) > 0) & ~network.is_kind("pump_station")
    mains, sewers = count_at(network, end[rising]), count_at(network, end[~rising])
    divides_flow = (count_at(network, start[rising]) > 1) | (
        under_pressure & (mains > 0) & (count_at(network, start) > 1)
    )
    divides = (tr("The flow of a rising main divides here."), tr("Close all but one of the pipes that leave."), "kind")
    faults = [
        (
            mains == 0,
            tr("A rising main starts here, but at no pump station."),
            tr("Make this node a {choice.pump_station}."),
            "kind",
        ),
        (mains > 1, tr("Rising mains join here under pressure."), tr("End each at a manhole or a station."), "kind"),
        (
            (mains > 0) & (sewers > 0),
            tr("A gravity sewer flows into a rising main."),
            tr("Put a {choice.pump_station} here."),
            "kind",
        ),
        *(
            (
                (mains > 0) & (network.node(field) > 0),
                tr("No load can enter a rising main."),
                tr("Give it elsewhere."),
                field,
            )
            for field in ("residents", "visitors", "area_ha", "demand_lps")
        ),
    ]
    return [network.node_problem(row, *divides) for row in np.flatnonzero(divides_flow).tolist()] + problems_of(
        faults, network.node_problem, under_pressure
    )


def _bends(network: Network, links: Ints, offset: float) -> tuple[Ints, Floats]:
    """The vertices without which a line would stray by more than `offset`: their links, and their shares of them."""
    lines = network.links["geometry"].to_numpy()[links]
    corners = Lines.of(shapely.simplify(lines, offset, preserve_topology=False))
    line, rank = spread(np.maximum(corners.last - corners.first - 1, 0))
    points = shapely.points(corners.xy[corners.first[line] + rank + 1])
    share = shapely.line_locate_point(lines[line], points, normalized=True)
    inside = (share > 1e-6) & (share < 1 - 1e-6)
    return links[line[inside]], share[inside]


def with_manholes(network: Network, free: Flags, settings: Sewer) -> Network:
    """Add manholes on the `free` links, at their bends and evenly between, and wherever a sewer meets a junction.

    A junction at the end of a weir, an orifice or a link with no pipe is only a point within a chamber.
    """
    count, length = len(network.links), network.link("gh_length_m")
    bent, bend = _bends(network, np.flatnonzero(free), settings.bend_offset_m)
    link, low, high, _, _ = between_cuts(count, bent, bend)
    # A millimetre of slack, so that a pipe drawn at just the spacing is not halved by the projection.
    reaches = np.ceil((length[link] * (high - low) - 1e-3) / settings.manhole_spacing_m).astype(int)
    straight, rank = spread(np.where(free[link], np.maximum(reaches - 1, 0), 0))
    between = low[straight] + (high - low)[straight] * (rank + 1) / reaches[straight]
    network, _ = network.cut(np.r_[bent, link[straight]], np.r_[bend, between], "manhole", "M")
    sewers = ~is_rising(network)
    on_sewer = count_at(network, np.r_[network.start[sewers], network.end[sewers]]) > 0
    pipeless = is_structure(network)
    on_sewer &= count_at(network, np.r_[network.start[pipeless], network.end[pipeless]]) == 0
    return network.with_nodes(kind=network.nodes["kind"].mask(on_sewer & network.is_kind("junction"), "manhole"))


def divided(network: Network, links: Ints, reaches: Ints) -> Network:
    """Add manholes that divide each of the `links` into its number of equal `reaches`."""
    row, rank = spread(reaches - 1)
    return network.cut(links[row], (rank + 1) / reaches[row], "manhole", "M")[0]


def with_links_of(whole: Network, *parts: Network) -> Network:
    """The nodes of `whole` with the links of all the `parts`."""
    parts = tuple(part for part in parts if len(part.links))
    before = np.cumsum([0, *(len(part.links) for part in parts)])
    ground = Ground(
        np.concatenate([part.ground.link + first for part, first in zip(parts, before, strict=False)]),
        np.concatenate([part.ground.share for part in parts]),
        np.concatenate([part.ground.level for part in parts]),
    )
    return replace(whole, links=pd.concat([part.links for part in parts], ignore_index=True), ground=ground)
