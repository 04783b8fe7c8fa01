"""Small SWMM models written apart from the product's export, and run to a steady state by dynamic wave."""

from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkResult, ObjectType

_OPTIONS = """[OPTIONS]
FLOW_UNITS LPS
FLOW_ROUTING {routing}
LINK_OFFSETS ELEVATION
START_DATE 01/01/2000
END_DATE 01/01/2000
END_TIME {hours:02d}:00:00
ROUTING_STEP {step}
"""


def steady(folder, sections, routing="DYNWAVE", hours=2, step=1):
    """The flow in L/s and the depth in m of each link at the end. `sections` has the rows of each section."""
    text = _OPTIONS.format(routing=routing, hours=hours, step=step)
    for name, rows in sections.items():
        text += f"[{name}]\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    path = folder / "model.inp"
    path.write_text(text, encoding="utf-8")
    solver.swmm_open(*(str(path.with_suffix(suffix)) for suffix in (".inp", ".rpt", ".out")))
    try:
        solver.swmm_start(False)
        while solver.swmm_step() > 0:
            pass
        links = {
            solver.project_get_id(ObjectType.LINK, link): tuple(
                solver.link_get_result(link, result) for result in (LinkResult.FLOW, LinkResult.DEPTH)
            )
            for link in range(solver.project_get_count(ObjectType.LINK))
        }
        solver.swmm_end()
    finally:
        solver.swmm_close()
    return links


def inflow(node, flow_lps):
    return (node, "FLOW", '""', "FLOW", 1, 1, flow_lps)
