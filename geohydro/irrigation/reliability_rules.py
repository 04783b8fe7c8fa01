"""The rules that random sets of open outlets are checked against."""

from geohydro.findings import Rule
from geohydro.locale import Text

NETWORK = Rule(
    "reliability_network",
    "error",
    "Δ22200 §3.1",
    Text("Reliability of the network on demand"),
    Text(
        "Every open hydrant is served in {value:.1f} % of the draws, where {limit:g} % is required. A head of "
        "{head:.2f} m here would give that; or design with a higher {setting.irrigation.quality}."
    ),
    "%",
)
HYDRANT = Rule(
    "reliability_hydrant",
    "warning",
    "",
    Text("Reliability of each hydrant on demand"),
    Text(
        "It has its head in {value:.1f} % of the draws in which it is open, where {limit:g} % is required. The worst "
        "shortfall is {shortfall:.2f} m."
    ),
    "%",
)
SUCTION = Rule(
    "reliability_suction",
    "warning",
    "",
    Text("No draw takes the pressure below atmospheric"),
    Text(
        "The pressure here falls below atmospheric in {share:.2f} % of the draws, down to {value:.2f} m. In those, "
        "the hydrants beyond may get less than is reported."
    ),
    "m",
)
FEW_DRAWS = Rule(
    "reliability_draws",
    "note",
    "",
    Text("Each hydrant is open in enough draws"),
    Text("It is open in only {value:.0f} draws, too few to tell its reliability. Raise {setting.reliability.draws}."),
)
