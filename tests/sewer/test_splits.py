"""Networks in which the flow divides, and their weirs, siphons and pumps."""

import numpy as np
import pytest

from geohydro import InputError
from tests.sewer.swmm_model import inflow, steady
from tests.sewer.towns import designed, found, manning, where
from tests.support import node, pipe

PLACES = {"A": (0, 0), "S": (40, 0), "L": (80, 20), "R": (80, -20), "J": (120, 0), "O": (160, 0), "W": (40, -5)}
INVERTS = {"A": 17.2, "S": 17.0, "L": 16.8, "R": 16.5, "J": 16.0, "O": 15.6, "W": 16.9}
OLD = {"inner_mm": 300, "material": "concrete", "manning_n": 0.0133, "existing": True}
NEW = dict.fromkeys(OLD)
LOOP = ("AS", "SL", "SR", "LJ", "RJ", "JO")


def register(names=LOOP, **changes):
    """Existing pipes named by their two manholes. `changes` has further fields for some pipes and manholes."""
    nodes = [
        node(name, *PLACES[name], **{"ground_m": 20, "invert_m": INVERTS[name], **changes.get(name, {})})
        for name in dict.fromkeys("".join(names))
    ]
    pipes = [
        pipe(name, *map(PLACES.get, name), from_node=name[0], to_node=name[1], **OLD | changes.get(name, {}))
        for name in names
    ]
    return [row | {"kind": "outfall"} if row["id"] == "O" else row for row in nodes], pipes


def flows(design):
    return design.pipes.set_index("id")["gh_flow_lps"]


def by_swmm(folder, design, flow):
    segments, inverts = design.segments, design.junctions.set_index("id")["gh_invert_m"]
    ends = set(segments["to_node"]) - set(segments["from_node"])
    model = {
        "JUNCTIONS": [(name, invert, 20 - invert) for name, invert in inverts.items() if name not in ends],
        "OUTFALLS": [(name, inverts[name], "FREE") for name in ends],
        "CONDUITS": [],
        "WEIRS": [],
        "XSECTIONS": [],
        "INFLOWS": [inflow("A", flow)],
    }
    for row in segments.itertuples():
        link = (row.id, row.from_node, row.to_node)
        if row.gh_kind == "weir":
            model["WEIRS"].append((*link, "TRANSVERSE", row.gh_crest_m, 1.84))
            model["XSECTIONS"].append((row.id, "RECT_OPEN", 2, row.gh_width_mm / 1000, 0, 0))
        else:
            model["CONDUITS"].append((*link, row.gh_length_m, 0.0133, row.gh_invert_up_m, row.gh_invert_down_m))
            model["XSECTIONS"].append((row.id, "CIRCULAR", row.gh_inner_mm / 1000, 0, 0, 0))
    return {name: flow for name, (flow, _) in steady(folder, model).items()}


def test_equal_pipes_divide_by_the_root_of_their_slopes(tmp_path):
    design = designed(tmp_path, *register(A={"demand_lps": 20}, SL={"invert_down_m": 16.85}, L={"invert_m": 16.6}))
    flow = flows(design)
    assert flow["SL"] / flow["SR"] == pytest.approx(np.sqrt(0.15 / 0.5), rel=2e-3)
    assert (flow["SL"] + flow["SR"], flow["JO"]) == pytest.approx((20, 20))
    assert found(design) == {"sewer_split"}
    assert "SL takes 35.4 %, SR takes 64.6 %" in design.findings.query("rule == 'sewer_split'")["message"].item()


WEIR = {"kind": "weir", "crest_m": 17.15, "width_mm": 800}


@pytest.mark.parametrize(
    ("names", "flow", "changes"),
    [
        (LOOP, 30, {}),
        (LOOP, 60, {"SL": {"invert_up_m": 17.1}}),
        (LOOP, 30, {"L": {"invert_m": 17.0}}),
        (LOOP, 90, {"SR": {"inner_mm": 150}}),
        (LOOP, 70, {"RJ": {"inner_mm": 120}}),
        (("AS", "SL", "LJ", "SW", "WR", "RJ", "JO"), 80, {"SW": WEIR}),
    ],
    ids=["level", "raised", "flat", "throttle", "throttle further down", "weir"],
)
def test_the_division_agrees_with_swmm(tmp_path, names, flow, changes):
    design = designed(tmp_path, *register(names, A={"demand_lps": flow}, **changes))
    theirs = by_swmm(tmp_path, design, flow)
    assert flows(design).to_dict() == pytest.approx(theirs, abs=0.03 * flow)


@pytest.mark.parametrize("overflow", [WEIR, {"invert_up_m": 17.15}, {"kind": "orifice", "crest_m": 17.15}])
def test_an_overflow_takes_nothing_until_the_water_reaches_it(tmp_path, overflow):
    at_the_crest = manning(0.5, 0.3, 0.2 / np.hypot(40, 20))[0]
    for flow, spills in ((0.98 * at_the_crest, False), (1.2 * at_the_crest, True)):
        names = ("AS", "SL", "LJ", "SW", "WR", "RJ", "JO")
        design = designed(tmp_path, *register(names, A={"demand_lps": flow}, SW=overflow))
        assert (flows(design)["SW"] > 0) == spills
        assert ("sewer_overflow" in found(design)) == (spills and overflow is WEIR)
        assert flows(design)["JO"] == pytest.approx(flow)


def test_people_are_counted_and_peaked_once_where_branches_join(tmp_path):
    loads = {"A": {"residents": 9000}, "L": {"residents": 500}, "R": {"residents": 1500}}
    design = designed(tmp_path, *register(**loads))
    rows = design.tables["gh_flows"].set_index("feature")
    assert rows.loc[["SL", "SR"], ["population", "design_lps"]].sum().tolist() == pytest.approx(
        rows.loc["AS", ["population", "design_lps"]].tolist()
    )
    day = 11_000 * 200 * 0.8 * 1.5 / 86_400
    assert rows.loc["JO", ["population", "design_lps"]].tolist() == pytest.approx(
        [11_000, 1.1 * day * (1.5 + 2.5 / np.sqrt(day))]
    )


def test_an_outlet_that_another_sewer_backs_up_is_named(tmp_path):
    changes = {"A": {"demand_lps": 5}, "L": {"invert_m": 16.98}, "W": {"invert_m": 17.5, "demand_lps": 40}}
    design = designed(tmp_path, *register((*LOOP, "WL"), **changes))
    assert where(design, "sewer_split_backwater") == ["SL"]


def test_two_outfalls_share_the_flow(tmp_path):
    design = designed(tmp_path, *register(("AS", "SL", "SR", "RO"), A={"demand_lps": 9}, L={"kind": "outfall"}))
    outfalls = design.tables["gh_flows"].query("place == 'outfall'")["design_lps"]
    assert (len(outfalls), outfalls.sum()) == (2, pytest.approx(9))


def test_a_stated_share_stands_and_a_new_relief_sewer_is_sized_for_it(tmp_path):
    relief = {"SR": NEW | {"split_share": 0.75}, "RJ": NEW, "R": {"invert_m": None}}
    design = designed(tmp_path, *register(A={"demand_lps": 32}, **relief))
    new = design.pipes.set_index("id").loc[["SR", "RJ"]]
    assert new["gh_flow_lps"].tolist() == pytest.approx([24, 24])
    assert (new["gh_invert_up_m"]["SR"], flows(design)["SL"]) == pytest.approx((17, 8))
    assert new["gh_invert_down_m"]["RJ"] >= 16
    assert not found(design, "error")


def test_a_new_branch_of_a_looped_register_is_sized_and_billed_alone(tmp_path):
    nodes, pipes = register(A={"demand_lps": 5})
    nodes.append(node("N", 40, 90, ground_m=20.5, demand_lps=4))
    design = designed(tmp_path, nodes, [*pipes, pipe("New", PLACES["S"], (40, 90))])
    new = design.segments.query("pipe == 'New'")
    assert (set(new["gh_dn_mm"]), new["to_node"].iloc[-1], flows(design)["JO"]) == ({200}, "S", pytest.approx(9))
    assert design.quantities.query("item == 'pipe'")["quantity"].sum() == pytest.approx(90, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"SR": NEW}, "form a loop"),
        ({"SR": {"split_share": 0.7}, "SL": {"split_share": 0.7}}, "add up to 1.4"),
        ({"SR": {"split_share": 0.2}, "SL": {"split_share": 0.2}}, "add up to 0.4"),
        ({"RJ": NEW | {"kind": "siphon"}}, "verified, not sized"),
    ],
)
def test_what_cannot_be_divided_or_designed_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        designed(tmp_path, *register(**changes))


def test_a_split_that_cannot_be_computed_says_so(tmp_path):
    design = designed(tmp_path, *register(A={"demand_lps": 5}, R={"invert_m": None}, SR={"inner_mm": 600}))
    assert flows(design)[["SL", "SR"]].tolist() == pytest.approx([1, 4])
    assert found(design, "warning") >= {"sewer_split_assumed", "sewer_not_verified"}


@pytest.mark.parametrize(("flow", "rules"), [(5, {"siphon_velocity_low"}), (25, set()), (35, {"siphon_head"})])
def test_a_siphon_runs_full_on_the_fall_between_its_sewers(tmp_path, flow, rules):
    siphon = {"kind": "siphon", "inner_mm": 200, "invert_up_m": 14.0, "invert_down_m": 14.1}
    manholes = {"S": {"invert_m": 14.0}, "J": {"invert_m": 14.1}, "A": {"demand_lps": flow, "invert_m": 17.6}}
    sewers = {"AS": {"invert_down_m": 17.0}, "JO": {"invert_up_m": 16.4}}
    design = designed(tmp_path, *register(("AS", "SJ", "JO"), SJ=siphon, **manholes, **sewers))
    row, speed = design.segments.iloc[1], flow / 1000 / (np.pi * 0.01)
    loss = 80 * (speed * 0.0133 / 0.05 ** (2 / 3)) ** 2 + 1.5 * speed**2 / 19.62
    assert (row.gh_velocity_ms, row.gh_headloss_m, row.gh_available_head_m) == pytest.approx((speed, loss, 0.6), 1e-4)
    assert (row.gh_head_down_m, row.gh_head_up_m - loss) == pytest.approx([design.segments["gh_head_up_m"][2]] * 2)
    assert found(design) == rules


@pytest.mark.parametrize(("pump", "kind"), [(None, None), (12, "pump_station")])
def test_a_well_pumps_through_a_link_with_no_pipe_and_spills_the_rest(tmp_path, pump, kind):
    main = {"kind": "rising_main", "material": "PE", "dn_mm": 160, "pn_bar": 10, "inner_mm": None, "manning_n": None}
    changes = {
        "A": {"demand_lps": 19},
        "S": {"kind": kind, "pump_flow_lps": pump},
        "W": {"demand_lps": 1},
        "SW": NEW | {"kind": "virtual"},
        "WO": main | {"invert_down_m": 19.0},
        "SL": WEIR,
        "L": {"kind": "outfall"},
    }
    design = designed(tmp_path, *register(("AS", "SW", "WO", "SL"), **changes))
    assert flows(design)[["SW", "WO", "SL"]].tolist() == pytest.approx([pump or 20, pump or 20, 8 if pump else 0])
    assert design.tables["gh_stations"]["station"].tolist() == ["S"]
    told = {"sewer_overflow", "pump_short"} if pump else {"station_assumed", "pump_not_verified"}
    assert found(design) & {"sewer_overflow", "pump_short", "station_assumed", "pump_not_verified"} == told
    assert pump or design.quantities.empty


def test_a_pump_link_marks_its_station_although_the_main_is_not_marked_as_existing(tmp_path):
    main = NEW | {"kind": "rising_main", "material": "PE", "dn_mm": 160, "pn_bar": 10}
    changes = {"SW": NEW | {"kind": "virtual"}, "WO": main, "SL": WEIR, "L": {"kind": "outfall"}}
    design = designed(tmp_path, *register(("AS", "SW", "WO", "SL"), **changes))
    assert design.tables["gh_stations"]["station"].tolist() == ["S"]
    assert "station_assumed" in found(design)


def test_a_new_main_beside_an_overflow_asks_for_its_station(tmp_path):
    changes = {"SO": NEW | {"kind": "rising_main"}, "SL": {"split_share": 0.1}, "L": {"kind": "outfall"}}
    with pytest.raises(InputError, match="at no pump station") as refusal:
        designed(tmp_path, *register(("AS", "SO", "SL"), **changes))
    assert "divides" not in str(refusal.value)


def test_the_water_of_an_outfall_reaches_every_sewer_and_manhole_below_it(tmp_path):
    design = designed(tmp_path, *register(("AS", "SR", "RJ", "JO"), O={"head_m": 16.9}, J={"ground_m": 16.8}))
    assert sorted(where(design, "inlet_drowned")) == ["JO", "RJ", "SR"]
    assert where(design, "manhole_flooded") == ["J"]
