"""The columns that the steps of a run hand to each other, and that never reach the project's file.

A column that is neither here nor a declared field is taken for a misspelling: see `column_checks`.
"""

LINKS = {
    "fid": "The feature id of the drawn pipe.",
    "start": "The row of the node at which the link starts.",
    "end": "The row of the node at which the link ends.",
    "geometry": "The line, from start to end.",
    "along_start": "The share of the drawn pipe, as drawn, at which the link starts.",
    "along_end": "The share of the drawn pipe, as drawn, at which the link ends.",
    "gh_max_velocity_ms": "The highest velocity that its size allows.",
    "gh_pipe_eur_m": "The price of the pipe alone, without its trench.",
    "gh_built_up": "Whether its cost is built up from the pipe and the trench, rather than given as one figure.",
    "gh_estimate": "Whether its price is an estimate.",
    "gh_valve_up": "Whether a line valve stands at its start.",
    "gh_own_c": "Irrigation: the Hazen-Williams C that the user gave as the pipe's roughness.",
    "gh_c_assumed": "Town supply: whether its Hazen-Williams C was assumed, because nothing gave one.",
    "gh_min_head_up_m": "Town supply: the lowest head of all scenarios at its start.",
    "gh_min_head_down_m": "Town supply: the lowest head of all scenarios at its end.",
    "gh_assumed": "Sewers: whether its given size names no single pipe of the catalogue, so that one was assumed.",
    "gh_enlarged": "Sewers: whether it is larger than its flow needs.",
    "gh_fixed": "Sewers: whether the user fixed one of its levels.",
    "gh_turned": "Sewers: whether it flows against the direction that its record states.",
    "gh_turned_inverts": "Sewers: whether its inverts were taken along the flow, although its ends suggest otherwise.",
    "gh_pump_link": "Sewers: whether it is a pump that was drawn as a line, and is taken as the start of the main.",
    "gh_sill_m": "Sewers: the level from which it takes water.",
    "gh_min_velocity_ms": "Sewers: its velocity in the smallest load case.",
    "gh_shallowest_at": "Sewers: the share of its length at which it is shallowest.",
    "gh_deepest_at": "Sewers: the share of its length at which it is deepest.",
    "gh_trench_eur": "Sewers: what the bill charges for its trench.",
}
"""Of `Network.links`, besides the fields of `pipes` and `gh_segments`."""

NODES = {
    "fid": "The feature id of the drawn node, or NOT_DRAWN.",
    "x": "The easting in the network's frame.",
    "y": "The northing in the network's frame.",
    "gh_unit_ha": "Irrigation: the area of the drawn units that the hydrant serves.",
    "gh_relief_type": "Irrigation: the type of its relief valve.",
    "gh_relief_dn_mm": "Irrigation: the size of its relief valve.",
    "gh_relief_eur": "Irrigation: the price of its relief valve.",
    "gh_goes_on": "Town supply: whether a link that is left out of the works goes on from here, so that no pipe ends.",
    "gh_pump_outlet": "Town supply: whether it is the outlet of a running pump that is drawn as a line.",
    "gh_station_assumed": "Sewers: whether a pump station is assumed here, because a main starts at no drawn one.",
}
"""Of `Network.nodes`, besides the fields of `nodes` and `gh_junctions`."""

_OF_CATALOGUE = {
    **dict.fromkeys(
        ("wall_mm", "roughness_mm", "hazen_williams_c", "max_velocity_ms", "pipe_eur_m", "estimate"),
        "As in the catalogue.",
    ),
    "built_up": LINKS["gh_built_up"],
}

OF_TABLES: dict[str, dict[str, str]] = {
    "gh_series": _OF_CATALOGUE,
    "gh_surges": {
        "flow_lps": "The flow that the closure stops.",
        "slope": "Michaud's surge for each unit of length over bore squared, on the path to the point of relief.",
        "cap": "Joukowsky's surge, at which Michaud's is capped.",
    },
    "gh_relief": {"dn_mm": "As in the valve's type.", "price_eur": "As in the valve's type."},
    "gh_fittings": {
        "link": "The row of the link on which it stands.",
        "share": "The share of that link's length at which it stands.",
        "other": "The row of a second link that it joins.",
        "estimate": "Whether its price is an estimate.",
    },
    "gh_block_types": {"dn_mm": "The pipe for which the block is reinforced."},
    "gh_flows": {
        "residents": "The residents that drain here.",
        "visitors": "The visitors that drain here.",
        "yearly_lps": "The mean flow over a year.",
        "split_share": "The share that a segment takes of a flow that divides.",
        "split_level_m": "The water level at which that share was computed.",
    },
    "gh_stations": {
        "node": "The row of the station's node.",
        "end": "The row of the node at which its main ends.",
        "assumed": "Whether the level at which the main delivers was assumed.",
        "off_curve": "Whether the duty lies outside the pump's curve.",
        "reynolds": "The Reynolds number at the duty.",
        "friction_factor": "The friction factor at the duty.",
        "plant_eur": "The cost of the pumps.",
        "unsafe": "Whether a pump trip causes suction, or a pressure above the class.",
        "low_m": "The lowest pressure after a trip at the place that the finding shows.",
        "low_link": "The row of the link of that place.",
        "low_share": "The share of that link's length at which it lies.",
        "low_at_crest": "Whether that place is a high point.",
    },
    "gh_main_sizes": {
        **_OF_CATALOGUE,
        "overload": "By how much the highest pressure exceeds the class.",
        "short": "By how much the pump's flow falls short of the inflow.",
        "too_fast": "Whether the velocity exceeds the highest allowed.",
        "outside": "How far the velocity lies outside the range that is aimed at.",
        "silts": "Whether the velocity is too low at the least flow.",
        "off_first": "How far the velocity lies from the first velocity.",
    },
    "gh_main_losses": {"link": "The place, along the main, of the link on which the fitting stands."},
    "gh_transient_events": {
        "max_station": "The computed point with the highest pressure.",
        "min_station": "The computed point with the lowest pressure.",
        "of_class": "The highest pressure as a share of what the class allows.",
        "settled": "Whether the extremes had passed when the simulation ended.",
        "missed_m": "By how much a given duration misses the extremes.",
        "needed_s": "The duration that would reach them.",
    },
    "gh_transient_vessels": {
        "air_given": "Whether the user gave the volume of air.",
        "tried_l": "The largest volume that was tried, where no vessel would do.",
    },
}
"""Of the other result tables. One that has a geometry also has its places, as `x` and `y` or as `geometry`."""

OPEN_TABLES = frozenset(
    {"gh_series", "gh_relief", "gh_block_types", "gh_flows", "gh_stations", "gh_main_sizes", "gh_transient_events"}
)
"""The tables that start as the rows of a lookup table or of a solver, and so may carry more than is listed here."""
