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
    real("gh_shortfall_m", "Worst shortfall", "m", "Of head, in those draws.", gather="first"),
    integer("gh_open_draws", "Draws when open", "The number of those draws."),
)
_CURVES = (
    text("source", "Source"),
    real("share", "Share served", help="Of the sets of open outlets, 0 to 1."),
    real("flow_lps", "Flow", "L/s", "At the source, fixed draws included.", decimals=1),
    real("head_m", "Head", "m", "At the source: it serves this share of the sets of this flow."),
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
