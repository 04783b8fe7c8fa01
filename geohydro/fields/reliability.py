"""What `geohydro reliability` adds to an irrigation design."""

from geohydro.fields.declare import Table, integer, real, text
from geohydro.locale import Text

_HYDRANTS = (
    real(
        "gh_reliability",
        "Reliability",
        help="Of the draws in which the hydrant is open, the share (0 to 1) in which it has its required head.",
        decimals=3,
        gather="first",
    ),
    real(
        "gh_shortfall_m",
        "Worst shortfall",
        "m",
        "The greatest shortfall of head among the draws in which the hydrant is open.",
        gather="first",
    ),
    integer("gh_open_draws", "Draws when open", "The number of draws in which the hydrant is open."),
)
_CURVES = (
    text("source", "Source"),
    real("share", "Share served", help="The share (0 to 1) of the sets of open outlets that are served."),
    real("flow_lps", "Flow", "L/s", "The flow at the source, fixed draws included.", decimals=1),
    real(
        "head_m",
        "Head",
        "m",
        "The head at the source that serves this share of the sets of open outlets with this flow.",
    ),
)

TABLES = (
    Table("gh_junctions", "result", _HYDRANTS, systems=("irrigation",)),
    Table(
        "gh_reliability_curves",
        "result",
        _CURVES,
        Text("Head against flow, by share of sets served"),
        systems=("irrigation",),
    ),
)
