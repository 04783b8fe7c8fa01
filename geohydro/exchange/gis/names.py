"""What utilities commonly call their layers, columns and values, in English and in Greek."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import pairwise

from geohydro import fields
from geohydro.fields import SYSTEMS, Field, System
from geohydro.project.derived_fields import ON_NODES
from geohydro.project.mapping import DBF_NAME, PLACE, RETIRED, readable
from geohydro.project.tabular import units
from geohydro.project.tabular.lookup_tables import spellings
from geohydro.spelling import folded, words

_KINDS = {
    "fire_hydrant": "firehydrant* fireplug* fh πυροσβ* κρουν*",
    "relief": "relief* αντιπληγμ*",
    "booster": "booster* ενισχυτ* πιεστικ*",
    "junction": "airvalve* airrelease* washout* αερεξαγ* εξαεριστ* εκκενωτ* tee bend elbow reducer endcap ταφ πώμα",
    "outfall": "outfall* εκβολ* εελ wwtp",
    "manhole": "manhole* mh φρεάτ* freat*",
    "hydrant": "hydrant* υδροληψ* ydrolip* υδροστόμ*",
    "valve": "valve* prv prvs psv psvs pbv pbvs fcv fcvs tcv tcvs gpv gpvs μειωτής μειωτές δικλίδ* δικλείδ* "
    "βάνα βάνες βανών βαλβίδ* vana vanes diklid*",
    "pump": "pump* liftstation* αντλ* antli*",
    "source": "source sources reservoir* tank* tower* spring* borehole* well wells δεξαμεν* πηγή πηγές υδατόπυργ* "
    "watertower* watertank* waterwell* storagetank* cistern* υδροδότησ* γεώτρησ* dexamen*",
}
"""In the order in which they are tried: a relief valve is no line valve. A star stands for any ending."""
_PLAIN_NODES = "junction* node* vertex vertices fitting* κόμβ* komv* διασταύρωσ*"
_PIPES = "pipe* main mains watermain* conduit* sewer sewers link links αγωγ* σωλήν* δίκτυ* agog* network collector*"
_VALVE_KINDS = {
    "prv": "prv prvs pressurereduc* reducingvalve* μειωτής μειωτές",
    "psv": "psv psvs pressuresustain* sustainingvalve*",
    "pbv": "pbv pbvs pressurebreak*",
    "fcv": "fcv fcvs flowcontrol*",
    "tcv": "tcv tcvs throttl* στραγγαλ*",
    "gpv": "gpv gpvs generalpurpose*",
    "check_valve": "cv chk check checkvalve* nrv nonreturn* αντεπιστροφ*",
}
_LINE_VALVES = "sov gate butterfly ball plug sluice isolat* shut* shtff σύρτ* συρταρ* πεταλούδ*"
_FITTINGS = "endline cap cross reduc* union flexunion meter flowmeter presmeter filter connection shortpipe air"
_SEWER_CHAMBERS = "chamber* storage jump drop netinit netgully netelement gully highpoint inlet catchbasin divider"
_LINE_KINDS: dict[System, dict[str, str]] = {
    "irrigation": {},
    "supply": {"tcv": "virtual* varc", "pump": _KINDS["pump"], "valve": "valve* " + _LINE_VALVES, "pipe": "pipe*"},
    "sewer": {
        "rising_main": "rising* forcemain* pumppipe* pressure* καταθλ*",
        "siphon": "siphon* syphon* σίφων*",
        "weir": "weir* υπερχειλ*",
        "orifice": "orifice*",
        "virtual": "virtual* varc dummy pump pumps",
        "gravity": "gravity* conduit* waccel βαρύτ* βαρυτικ*",
    },
}
_SHAPES = {
    "circular": "circ circle circular round forcemain κυκλ* κύκλος",
    "egg": "egg eggshaped ovoid* ωοειδ*",
    "box": "box boxculvert rect rectangle rectangular rectclosed closedrect* square ορθογωνική ορθογώνια",
    "ellipse": "ellip* horizellipse vertellipse",
    "horseshoe": "horseshoe",
    "vaulted": "modbaskethandle",
    "u_shaped": "rectround",
    "open_rectangle": "rectopen openrect*",
    "trapezoid": "trapez*",
    "triangle": "triang*",
}
_AREAS = "area areas zone* catchment* subcatchment* περιοχ* ζών* λεκάν* μονάδ*"
_LETTERING = "text* label* anno* dim dims κείμεν* ετικέτ*"

_COLUMNS = {
    "id": "dc_id asset_id assetcode facility_id code κωδικός κωδ kodikos name όνομα ονομασία label",
    "kind": "type node_type arc_type link_type τύπος είδος κατηγορία category eidos typos block nodecat_id epa_type",
    "ground_m": "top_elev sys_top_elev rim_elev rim_elevation rim cover_level surface_elevation elevation elev ground "
    "ground_level ground_elev altitude level υψόμετρο υψομ έδαφος υψ_εδάφους ypsometro z",
    "axis_m": "axis άξονας",
    "invert_m": "invert invert_elev invert_elevation invert_level sys_elev bottom_level πυθμένας υψόμετρο_πυθμένα",
    "head_m": "base_head total_head water_level hgl στάθμη στάθμη_νερού κσυ",
    "demand_lps": "demand base_demand basedem ζήτηση κατανάλωση παροχή q",
    "outlets": "στόμια αριθμός_στομίων",
    "residents": "population pop inhabitants πληθυσμός κάτοικοι",
    "material": "mat matl pipe_material matcat_id cat_matcat_id υλικό υλικό_αγωγού yliko",
    "dn_mm": "nominal_diameter diameter diameter_i diam dia διάμετρος διαμ diametros διατομή φ size pipe_size od d "
    "cat_dnom arccat_id",
    "pn_bar": "pressure_class pressure_rating class κλάση ονομαστική_πίεση atm ατμ",
    "inner_mm": "inner_diameter internal_diameter inside_diameter dint cat_dint εσωτερική",
    "wall_mm": "thickness wall_thickness πάχος",
    "roughness_mm": "ks roughcoeff roughness_coefficient custom_roughness rough",
    "hazen_williams_c": "hazen_williams hazen hw_c c_hw hw chw c_factor c_value hw_coeff c",
    "manning_n": "manning mannings mannings_n n_manning n_value n",
    "loss_coefficient": "minor_loss minor_losses minor_loss_coeff losscoeff loss_coef mloss k_minor zeta",
    "check_valve": "check_valve cv has_check_valve",
    "closed": "closed is_closed",
    "valve_kind": "valve_type valv_type",
    "initial_level_m": "init_level initial_level inilevel level_init",
    "min_level_m": "min_level minimum_level level_min",
    "max_level_m": "max_level maximum_level level_max",
    "section_shape": "shape cat_shape section_type xsection cross_section pipe_shape σχήμα",
    "height_mm": "height geom1 cat_geom1 pipe_height rise ύψος",
    "width_mm": "width geom2 cat_geom2 pipe_width span πλάτος",
    "crest_m": "crest_level crest_elev",
    "depth_m": "ymax sys_ymax depth max_depth manhole_depth βάθος",
    "depth_up_m": "y1 sys_y1 depth1 depth_up us_depth upstream_depth from_depth start_depth βάθος_ανάντη",
    "depth_down_m": "y2 sys_y2 depth2 depth_down ds_depth downstream_depth to_depth end_depth βάθος_κατάντη",
    "length_m": "len pipe_length μήκος_αγωγού mikos l",
    "from_node": "from start_node start_node_name start node1 from_id upstream_node us_node from_mh "
    "από αρχή κόμβος_αρχής κόμβος_ανάντη ανάντη_κόμβος ανάντη u inlet_node",
    "to_node": "to end_node end_node_name end node2 to_id downstream_node ds_node to_mh "
    "προς σε έως μέχρι τέλος πέρας κόμβος_τέλους κόμβος_πέρατος κόμβος_κατάντη κατάντη_κόμβος κατάντη "
    "v outlet_node",
    "invert_up_m": "us_invert upstream_invert invert_us up_invert πυθμένας_ανάντη "
    "sys_elev1 elev1 invert1 from_invert start_invert invert_from invert_start",
    "invert_down_m": "ds_invert downstream_invert invert_ds down_invert πυθμένας_κατάντη "
    "sys_elev2 elev2 invert2 to_invert end_invert invert_to invert_end",
    "status": "initial_status inistatus init_status state lifecycle κατάσταση katastasi",
    RETIRED: "retired retired_on retired_date date_retired abandoned_date "
    "ημ_κατάργησης ημερομηνία_κατάργησης κατάργηση",
    "successor": "successor replaced_by διάδοχος αντικαταστάθηκε_από",
    "laid": "laid date_laid install_date instaldate builtdate installed install_year year_laid "
    "έτος έτος_κατασκευής ημ_κατασκευής",
    "x": "x easting east x_coord coord_x τετμημένη lon long lng longitude γεωγραφικό_μήκος",
    "y": "y ψ northing north y_coord coord_y τεταγμένη lat latitude γεωγραφικό_πλάτος",
}
"""The headings that name each field, besides its own name and its label in every language. The likeliest is first."""
_STATES = {"status": "valve_status initial_status inistatus init_status status κατάσταση", "closed": "closed is_closed"}
_DEVICE_COLUMNS = {
    "valve": {
        **_STATES,
        "setting": "setting initial_setting valve_setting setpoint ρύθμιση",
        "pressure_setting": "pressure_setting",
        "flow_setting": "flow_setting",
        "throttle_setting": "throttle_setting coef_loss",
        "loss_coefficient": f"loss_coefficient {_COLUMNS['loss_coefficient']}",
        "curve": "headloss_curve headloss_curve_name idheadloss headlossid curve_id",
        "outlet_pipe": "to_arc",
    },
    "pump": {
        **_STATES,
        "setting": "setting",
        "pump_type": "pump_type",
        "pump_properties": "properties parameters",
        "power_kw": "power pump_power ισχύς",
        "speed": "speed base_speed",
        "curve": "pump_curve pump_curve_name head_curve idhfcurve pumpcurvid curve_id",
        "pump_head_m": "pump_head design_head rated_head lift μανομετρικό",
        "pump_flow_lps": "pump_flow design_flow rated_flow",
        "outlet_pipe": "to_arc",
    },
}
"""The headings that mean something only in a layer with valves, or with pumps. Fields go by their names on lines."""
_SOLE_COLUMNS = {
    "valve": {"pressure_setting": "pressure", "flow_setting": "flow", "dn_mm": "diameter diam dn διάμετρος"},
    "pump": {"pump_head_m": "head", "pump_flow_lps": "flow discharge q παροχή"},
}
"""The headings that mean something only in a layer that holds nothing but valves, or nothing but pumps."""
_OWN_IDS = {
    "pipes": "pipe_id pipe_code pipe_name pipe link_id arc_id κωδικός_αγωγού αγωγός",
    "nodes": "node_id node_code node_name node junction manhole_id manhole κωδικός_κόμβου κόμβος φρεάτιο",
    "areas": "area_id zone_id",
}
_VALUES = {
    "open": "open opened on active inservice live operational ανοικτ* ανοιχτ* ενεργ* σελειτουργία λειτουργεί",
    "closed": "closed shut off κλειστ*",
    RETIRED: "retired abandoned removed decommissioned καταργ* εγκαταλ* αποξηλ*",
}
_HYDRAULIC = (
    "setting* setpoint* pressure* press head* level* lev initiallev* minimumlev* maximumlev* inilevel minlevel "
    "maxlevel initlevel elev* invert* inv depth* offset* inoffset outoffset slope* demand* dem basedem* flow* inflow* "
    "basevalue discharge* emit* leak* pattern* patt curv* volumecurv power speed lift loss* minorloss* kentry kexit "
    "kavg rough* rugos* hazen* manning* friction diam* dia dn bore size shape section height width geom barrels crest "
    "weir* flap* status inistatus state closed cv check* valve* pump* epa properties material* matcat arccat thick* "
    "sdr pn πίεσ* στάθμ* υψόμ* υψομ* παροχ* ζήτησ* διάμετρ* διατομ* τραχύτ* απώλει* βάθος κλίση ισχύς "
    "μανομετρ* ρύθμισ* υλικ* consum* usage κατανάλωσ* k kloss coef* open isopen enabled disabled active inactive"
)
_NOT_HYDRAULIC = "result* res quality qual date year id_old price* energy shapeleng* shapelen shapearea category"
_DEGREES = {folded(name) for name in ("lon", "long", "lng", "longitude", "γεωγραφικό μήκος")}


@cache
def _pattern(vocabulary: str) -> re.Pattern[str]:
    return re.compile("|".join(folded(word) + r"\w*" * word.endswith("*") for word in vocabulary.split()))


def _mentions(name: str, vocabulary: str) -> bool:
    """Whether a word of a name, or two together, is in a vocabulary. `wHydrant` and `valves2024` are two words each."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", name))
    joined = (one + other for one, other in pairwise(parts))
    return any(map(_pattern(vocabulary).fullmatch, (*parts, *joined)))


@lru_cache(maxsize=1024)
def kind_named(name: str) -> str:
    """The kind of node that a layer's name or a value speaks of, whatever the system; empty if none."""
    return _first_named(name, _KINDS) or ("junction" if _mentions(name, _PLAIN_NODES) else "")


def _first_named(name: str, vocabularies: Mapping[str, str]) -> str:
    return next((key for key, vocabulary in vocabularies.items() if _mentions(name, vocabulary)), "")


def valve_named(name: str) -> str:
    """The kind of control or check valve that a name speaks of; `valve` for one that only shuts; empty if neither."""
    return _first_named(name, _VALVE_KINDS) or ("valve" if _mentions(name, _LINE_VALVES) else "")


def node_type_in(system: System, value: str) -> str:
    """As `kind_in`, for a value of a column of types. These name fittings and chambers that no layer is named after."""
    if (kind := kind_in(system, value)) in ("hydrant", "fire_hydrant") and _mentions(value, "valve"):
        return "valve"
    if kind:
        return kind
    if valve := valve_named(value):
        return valve if system == "supply" else "valve"
    if system == "sewer" and _mentions(value, _SEWER_CHAMBERS):
        return "manhole"
    return "junction" if _mentions(value, _FITTINGS) else ""


def line_kind_in(system: System, name: str) -> str:
    """The kind of line that a layer's name or a value speaks of; empty if none."""
    valve = _first_named(name, _VALVE_KINDS) if system == "supply" else ""
    is_main = system == "supply" and _mentions(name, _PIPES)  # a pumping main is no pump
    return valve or ("pipe" if is_main else _first_named(name, _LINE_KINDS[system]))


def shape_named(text: str) -> str:
    """The shape of a sewer that a whole text names; empty if none."""
    return next((shape for shape, vocabulary in _SHAPES.items() if _pattern(vocabulary).fullmatch(folded(text))), "")


def devices_named(name: str, columns: Sequence[str]) -> str:
    """`valve`, `pump`, `weir` or `orifice`, if the name of a layer of lines says that they are such, and no pipes.

    `pump_lines` may be pumps or the mains from them: it takes a column that only a device has to tell.
    """
    named = kind_named(name).replace("booster", "pump")
    kind = named if named in _DEVICE_COLUMNS else _first_named(name, {"weir": "weir*", "orifice": "orifice*"})
    if not _mentions(name, f"{_PIPES} line lines {_LETTERING}"):
        return kind
    found = (device_field_named(column, "pipes", [kind], False) for column in columns if kind in _DEVICE_COLUMNS)
    return kind if {own[0] for own in found if own} - {*_STATES, "loss_coefficient"} else ""


def kind_in(system: System, name: str) -> str:
    """As `kind_named`, among the kinds of a system. In a town, a hydrant is a fire hydrant."""
    kind = kind_named(name)
    if system == "sewer" and kind == "pump":
        return "pump_station"
    if system == "supply" and kind == "valve":
        return _first_named(name, _VALVE_KINDS) or kind
    if system == "supply" and kind == "hydrant" and _mentions(name, "hydrant*"):
        return "fire_hydrant"
    return kind if kind in fields.table("nodes", system)["kind"].choices else ""


def names_role(name: str, role: str) -> bool:
    """Whether a layer's name says that it holds pipes, nodes or areas."""
    if _mentions(name, _LETTERING):
        return False
    return bool(kind_named(name)) if role == "nodes" else _mentions(name, _PIPES if role == "pipes" else _AREAS)


def value_named(text: str) -> str:
    """The status that a whole text names; empty if none. `not active` is none."""
    if len(words(text)) > 2 or _mentions(text, "not no μη όχι"):
        return ""
    return next((value for value, vocabulary in _VALUES.items() if _pattern(vocabulary).fullmatch(folded(text))), "")


@cache
def _headings(role: str, system: System) -> dict[str, tuple[str, int]]:
    """For each folded heading, its field and how likely it is to be that: the lower, the likelier."""
    declared: tuple[Field, ...] = fields.table(role, system).fields + (PLACE if role == "nodes" else ())
    known = {*(field.name for field in declared), *readable(role, system), RETIRED, "successor", "laid"}
    common = _COLUMNS | {"id": f"{_OWN_IDS[role]} {_COLUMNS['id']}"}
    found = {
        folded(heading): (name, rank)
        for name, headings in common.items()
        for rank, heading in enumerate(headings.split(), 2)
        if name in known
    }
    labelled = tuple(field for field in declared if role != "nodes" or field.name not in ON_NODES.values())
    found |= {key: (field.name, 1) for key, field in spellings(labelled).items()}
    return found | {folded(field.name): (field.name, 0) for field in declared}


@cache
def _device_headings(role: str, device: str, is_sole: bool) -> dict[str, tuple[str, int]]:
    """As `_headings`, in a layer with valves or pumps. A Shapefile's first ten letters are there too."""
    vocabularies = [_DEVICE_COLUMNS[device], *([_SOLE_COLUMNS[device]] if is_sole else [])]
    if is_sole and role == "nodes":
        vocabularies.append({"outlet_node": "end_node_name end_node to_node node2"})
    found: dict[str, tuple[str, int]] = {}
    for last, vocabulary in enumerate(vocabularies):
        for name, headings in vocabulary.items():
            for rank, heading in enumerate(headings.split(), 1 + 10 * last):
                for spelling in (heading, heading[:DBF_NAME]):
                    found.setdefault(folded(spelling), (ON_NODES.get(name, name) if role == "nodes" else name, rank))
    return found


def device_field_named(heading: str, role: str, devices: Sequence[str], is_sole: bool) -> tuple[str, int] | None:
    """As `field_named`, by the headings of `devices` (`valve`, `pump`). The field may be none of this system's."""
    known = (_device_headings(role, device, is_sole) for device in devices)
    keys = (folded(heading), folded(units.split_heading(heading)[0]))
    return next((headings[key] for headings in known for key in keys if key in headings), None)


def field_named(heading: str, role: str, system: System) -> tuple[str, int] | None:
    """The field that a column's heading names, and its rank: 0 for the field's own name, more the less likely it is."""
    known, whole = _headings(role, system), folded(heading)
    if found := known.get(whole) or known.get(folded(units.split_heading(heading)[0])):
        return found
    cut = [name for name in fields.table(role, system).names if name[:DBF_NAME] == heading.casefold()]
    if len(cut) == 1:
        return cut[0], 1
    if heading.casefold().endswith("_in") and (found := known.get(whole[:-2])) and found[0] == "dn_mm":
        return found
    if (len(heading) == DBF_NAME or len(heading.encode()) in (DBF_NAME - 1, DBF_NAME)) and len(whole) >= 5:
        longer = sorted(
            (key for key, (name, _) in known.items() if key.startswith(whole) and name in _COLUMNS), key=len
        )
        if longer and all(key.startswith(longer[0]) or known[key][0] == known[longer[0]][0] for key in longer):
            return known[longer[0]][0], known[longer[0]][1] + 1
    return None


@lru_cache(maxsize=4096)
def is_heading(text: str) -> bool:
    """Whether a text is the heading of a column of nodes or pipes, in any system."""
    return any(field_named(text, role, system) for role in ("nodes", "pipes") for system in SYSTEMS)


def looks_hydraulic(heading: str) -> bool:
    """Whether a heading speaks of something that bears on flows or pressures. Another program's results do not."""
    return _mentions(heading, _HYDRAULIC) and not _mentions(heading, _NOT_HYDRAULIC)


def speaks_of_water_supply(name: str) -> bool:
    return _mentions(name, "water watermain* ύδρευσ*") and not _mentions(name, "waste* storm* foul sewer* rain*")


def is_longitude(heading: str) -> bool:
    return folded(units.split_heading(heading)[0]) in _DEGREES
