"""One made-up network with every kind of device, as an EPANET file and as the layers of five other programs."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from tests.support import GREEK_GRID, ORIGIN

JUNCTIONS = {  # x, y, elevation, demand
    "S": (100, 0, 20, 0),
    "A": (200, 0, 20, 0),
    "B": (600, 0, 30, 4),
    "C": (600, 400, 35, 3),
    "D1": (900, 0, 12, 0),
    "D2": (910, 0, 12, 0),
    "E": (1300, 0, 8, 5),
    "F1": (600, -300, 15, 0),
    "F2": (600, -310, 15, 0),
    "G": (600, -600, 10, 6),
    "H1": (900, 400, 25, 0),
    "H2": (910, 400, 25, 0),
    "I": (1300, 400, 9, 2),
}
RESERVOIR, TANK = ("R", 0, 0, 25), ("T", 600, 800, 70, 3, 1, 5)  # a head; an elevation and three depths of water
PIPES = {  # ends, bore, C, minor loss, status
    "P1": ("R", "S", 200, 130, 0, "OPEN"),
    "P2": ("A", "B", 150, 120, 8, "OPEN"),
    "P3": ("B", "C", 150, 110, 0, "OPEN"),
    "P4": ("C", "T", 150, 100, 2, "OPEN"),
    "P5": ("B", "D1", 100, 130, 0, "OPEN"),
    "P6": ("D2", "E", 100, 140, 5, "OPEN"),
    "P7": ("B", "F1", 100, 130, 0, "OPEN"),
    "P8": ("F2", "G", 100, 130, 0, "OPEN"),
    "P9": ("C", "H1", 100, 130, 0, "OPEN"),
    "P10": ("H2", "I", 100, 130, 0, "OPEN"),
    "P11": ("I", "E", 100, 130, 0, "OPEN"),
    "P12": ("G", "E", 100, 130, 0, "CLOSED"),
    "P13": ("E", "C", 100, 130, 0, "CV"),
}
VALVES = {"V1": ("D1", "D2", "PRV", 25), "V2": ("F1", "F2", "TCV", 150), "V3": ("H1", "H2", "FCV", 3)}
PUMP, POWER_KW, CURVE = ("U", "S", "A"), 15, [(0, 70), (25, 55), (45, 25)]
XY = {name: row[:2] for name, row in JUNCTIONS.items()} | {"R": RESERVOIR[1:3], "T": TANK[1:3]}


def length(start, end):
    return float(np.hypot(*np.subtract(XY[start], XY[end])))


def inp(on_curve, prv_status=""):
    lines = ["[JUNCTIONS]", *(f"{name} {z} {q}" for name, (_, _, z, q) in JUNCTIONS.items())]
    lines += ["[RESERVOIRS]", f"R {RESERVOIR[3]}", "[TANKS]", "T {} {} {} {} 10 0".format(*TANK[3:]), "[PIPES]"]
    lines += [f"{name} {a} {b} {length(a, b)} {d} {c} {k} {status}" for name, (a, b, d, c, k, status) in PIPES.items()]
    lines += ["[PUMPS]", f"U S A {'HEAD K' if on_curve else f'POWER {POWER_KW}'}", "[VALVES]"]
    lines += [f"{name} {a} {b} 100 {kind} {setting} 0" for name, (a, b, kind, setting) in VALVES.items()]
    lines += [
        "[CURVES]",
        *(f"K {q} {h}" for q, h in CURVE if on_curve),
        "[STATUS]",
        f"V1 {prv_status}" * bool(prv_status),
    ]
    lines += ["[COORDINATES]", *(f"{name} {x + ORIGIN[0]} {y + ORIGIN[1]}" for name, (x, y) in XY.items())]
    return "\n".join([*lines, "[OPTIONS]", "Units LPS", "Headloss H-W", "Accuracy 0.000001", "[END]", ""])


def point(name):
    return shapely.Point(ORIGIN + XY[name])


def line(start, end):
    return shapely.LineString([point(start), point(end)])


def table(headings, rows):
    return pd.DataFrame(list(rows), columns=[*headings.split(), "geometry"])


def save(folder, tables, suffix):
    """As one GeoPackage, or as a file for each layer."""
    paths = {name: folder / f"{'model' if suffix == 'gpkg' else name}.{suffix}" for name in tables}
    for name, rows in tables.items():
        gpd.GeoDataFrame(rows, geometry="geometry", crs=GREEK_GRID).to_file(paths[name], layer=name)
    return list(dict.fromkeys(paths.values()))


def with_lines(junctions, reservoirs, tanks, pipes, ft=1.0, inch=1.0, gpm=1.0):
    """The nodes and pipes under some headings, for a program whose valves and pumps are lines."""
    return {
        "Junctions": table(junctions, ((n, z / ft, q / gpm, point(n)) for n, (_, _, z, q) in JUNCTIONS.items())),
        "Reservoirs": table(reservoirs, [("R", RESERVOIR[3] / ft, point("R"))]),
        "Tanks": table(tanks, [("T", *np.divide(TANK[3:], ft), point("T"))]),
        "Pipes": table(
            pipes, ((n, length(a, b) / ft, d / inch, c, k, s, line(a, b)) for n, (a, b, d, c, k, s) in PIPES.items())
        ),
    }


def gusnet(us=False, prv_status="Active"):
    ft, inch, gpm, psi = (0.3048, 25.4, 0.0630902, 0.70344) if us else (1, 1, 1, 1)
    tables = with_lines(
        "name elevation base_demand",
        "name base_head",
        "name elevation init_level min_level max_level",
        "name length diameter roughness minor_loss initial_status",
        *(ft, inch, gpm),
    )
    status = tables["Pipes"]["initial_status"]
    tables["Pipes"] = tables["Pipes"].assign(check_valve=status == "CV", initial_status=status.replace("CV", "Open"))
    curve = ", ".join(f"({q / gpm}, {h / ft})" for q, h in CURVE)
    tables["Pumps"] = table("name pump_type pump_curve power base_speed", [("U", "HEAD", curve, 99, 1, line("S", "A"))])
    tables["Valves"] = table(  # each valve has stale values in the settings of the other kinds
        "name valve_type pressure_setting flow_setting throttle_setting diameter valve_status",
        (
            (n, kind, s / psi, s / gpm, s, 100 / inch, prv_status if kind == "PRV" else "Active", line(a, b))
            for n, (a, b, kind, s) in VALVES.items()
        ),
    )
    return tables


def qgisred():
    tables = with_lines(
        "Id Elevation BaseDem",
        "Id TotalHead",
        "Id Elevation IniLevel MinLevel MaxLevel",
        "Id Length Diameter RoughCoeff LossCoeff IniStatus",
    )
    tables["Pumps"] = table("Id IdHFCurve Power Speed IniStatus", [("U", "", POWER_KW, 1, "OPEN", line("S", "A"))])
    tables["Valves"] = table(
        "Id Diameter Type Setting LossCoeff IniStatus",
        ((n, 100, kind, setting, 0, "ACTIVE", line(a, b)) for n, (a, b, kind, setting) in VALVES.items()),
    )
    return {f"Town_{name}": rows for name, rows in tables.items()}


def with_points(junctions, reservoirs, tanks, pipes):
    """For a program whose valves and pumps are points: each takes the place of its two nodes."""
    devices = {end: (name, a) for name, (a, b, *_) in {**VALVES, "U": PUMP[1:]}.items() for end in (a, b)}
    ends = {node: devices.get(node, (node, node)) for node in XY}
    return {
        "junctions": table(
            junctions, ((n, z, q, point(n)) for n, (_, _, z, q) in JUNCTIONS.items() if n not in devices)
        ),
        "reservoirs": table(reservoirs, [("R", RESERVOIR[3], point("R"))]),
        "tanks": table(tanks, [("T", *TANK[3:], point("T"))]),
        "pipes": table(
            pipes,
            (
                (n, ends[a][0], ends[b][0], length(a, b), *rest, line(ends[a][1], ends[b][1]))
                for n, (a, b, *rest) in PIPES.items()
            ),
        ),
    }


def qwater():
    tables = with_points(
        "DC_ID ELEVATION DEMAND",
        "DC_ID HEAD",
        "DC_ID ELEVATION INITIALLEV MINIMUMLEV MAXIMUMLEV",
        "DC_ID NODE1 NODE2 LENGTH DIAMETER ROUGHNESS MINORLOSS STATUS",
    )
    tables["pumps"] = table("DC_ID ELEVATION PROPERTIES", [("U", 20, f"POWER {POWER_KW}", point("S"))])
    tables["valves"] = table(
        "DC_ID ELEVATION DIAMETER TYPE SETTING MINORLOSS",
        ((n, JUNCTIONS[a][2], 100, kind, str(s), 0, point(a)) for n, (a, _, kind, s) in VALVES.items()),
    )
    return tables


def giswater():
    tables = with_points(
        "node_id elevation demand",
        "node_id head",
        "node_id elevation initlevel minlevel maxlevel",
        "arc_id node_1 node_2 length diameter custom_roughness minorloss status",
    )
    tables["pumps"] = table("node_id elevation curve_id status to_arc", [("U", 20, "K", "OPEN", "P2", point("S"))])
    outlets = {a: name for name, (a, *_) in PIPES.items()}
    tables["valves"] = table(
        "node_id elevation valv_type pressure flow coef_loss to_arc status",
        (
            (n, JUNCTIONS[a][2], kind, *map({kind: s}.get, ("PRV", "FCV", "TCV")), outlets[b], "ACTIVE", point(a))
            for n, (a, b, kind, s) in VALVES.items()
        ),
    )
    return {f"v_edit_inp_{name[:-1]}": rows for name, rows in tables.items()}
