"""The rules that random sets of open outlets are checked against."""

from geohydro.findings import Rule
from geohydro.words import Text

NETWORK = Rule(
    "reliability_network",
    "error",
    "Δ22200 §3.1",
    Text("Reliability of the network on demand", "Αξιοπιστία του δικτύου με ελεύθερη ζήτηση"),
    Text(
        "Every open hydrant is served in {value:.1f} % of the draws, where {limit:g} % is required. A head of "
        "{head:.2f} m here would give that; or design with a higher irrigation.quality.",
        "Όλες οι ανοικτές υδροληψίες εξυπηρετούνται στο {value:.1f} % των κληρώσεων, ενώ απαιτείται {limit:g} %. "
        "Χρειάζεται πιεζομετρικό ύψος {head:.2f} m εδώ ή σχεδιασμός με μεγαλύτερο irrigation.quality.",
    ),
    "%",
)
HYDRANT = Rule(
    "reliability_hydrant",
    "warning",
    "",
    Text("Reliability of each hydrant on demand", "Αξιοπιστία κάθε υδροληψίας με ελεύθερη ζήτηση"),
    Text(
        "It has its head in {value:.1f} % of the draws in which it is open, where {limit:g} % is required. The worst "
        "shortfall is {shortfall:.2f} m.",
        "Έχει το απαιτούμενο ύψος στο {value:.1f} % των κληρώσεων στις οποίες λειτουργεί, ενώ απαιτείται {limit:g} %. "
        "Το μέγιστο έλλειμμα είναι {shortfall:.2f} m.",
    ),
    "%",
)
SUCTION = Rule(
    "reliability_suction",
    "warning",
    "",
    Text("No draw takes the pressure below atmospheric", "Καμία κλήρωση δεν προκαλεί υποπίεση"),
    Text(
        "The pressure here falls below atmospheric in {share:.2f} % of the draws, down to {value:.2f} m. In those, the "
        "hydrants beyond may get less than is reported.",
        "Η πίεση εδώ πέφτει κάτω από την ατμοσφαιρική στο {share:.2f} % των κληρώσεων, έως {value:.2f} m. Σε αυτές οι "
        "κατάντη υδροληψίες μπορεί να εξυπηρετούνται λιγότερο από όσο υπολογίζεται.",
    ),
    "m",
)
FEW_DRAWS = Rule(
    "reliability_draws",
    "note",
    "",
    Text("Each hydrant is open in enough draws", "Κάθε υδροληψία λειτουργεί σε αρκετές κληρώσεις"),
    Text(
        "It is open in only {value:.0f} draws, too few to tell its reliability. Raise reliability.draws.",
        "Λειτουργεί σε μόνο {value:.0f} κληρώσεις, πολύ λίγες για την αξιοπιστία της. Αυξήστε το reliability.draws.",
    ),
)
