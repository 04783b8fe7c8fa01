"""The rules that the pressurised systems share."""

from geohydro.findings import Rule
from geohydro.words import Text

ASSUMED = Rule(
    "size_assumed",
    "warning",
    "",
    Text("A given size names one pipe", "Η δοσμένη διάμετρος ορίζει έναν σωλήνα"),
    Text(
        "Its fields do not fix the pipe: it is taken as {material} DN {dn:g} with a bore of {value:.1f} mm. Give "
        "material and pn_bar, or inner_mm.",
        "Τα πεδία του δεν ορίζουν τον σωλήνα: λαμβάνεται {material} DN {dn:g} με εσωτερική διάμετρο {value:.1f} mm. "
        "Δώστε material και pn_bar, ή inner_mm.",
    ),
    "mm",
)
TOO_FAST = Rule(
    "velocity_high",
    "error",
    "Δ22200 §4",
    Text("Highest velocity", "Μέγιστη ταχύτητα"),
    Text(
        "The velocity is {value:.2f} m/s, above the {limit:.2f} m/s allowed.",
        "Η ταχύτητα είναι {value:.2f} m/s, πάνω από το όριο των {limit:.2f} m/s.",
    ),
    "m/s",
)
TOO_SLOW = Rule(
    "velocity_low",
    "warning",
    "Δ22200 §4",
    Text("Lowest velocity", "Ελάχιστη ταχύτητα"),
    Text(
        "The velocity is {value:.2f} m/s, below the lowest of {limit:.2f} m/s.",
        "Η ταχύτητα είναι {value:.2f} m/s, κάτω από το ελάχιστο των {limit:.2f} m/s.",
    ),
    "m/s",
)
DEFICIT = Rule(
    "deficit_accepted",
    "note",
    "Δ22200 §3",
    Text("Accepted shortfalls of head", "Αποδεκτά ελλείμματα πιεζομετρικού ύψους"),
    Text(
        "The head is {value:.2f} m short, within the {limit:.2f} m accepted.",
        "Το έλλειμμα είναι {value:.2f} m, εντός των αποδεκτών {limit:.2f} m.",
    ),
    "m",
)
UNUSED = Rule(
    "value_unused",
    "warning",
    "",
    Text("Every given value is used", "Κάθε δεδομένο χρησιμοποιείται"),
    Text(
        "{field} is given, but a node of kind {kind} does not use it.",
        "Το {field} έχει τιμή, αλλά δεν χρησιμοποιείται σε κόμβο είδους {kind}.",
    ),
)
CLOSED_UNSIZED = Rule(
    "closed_unsized",
    "warning",
    "",
    Text("A closed pipe has its size given", "Ο κλειστός αγωγός έχει δοσμένη διάμετρο"),
    Text(
        "The pipe is closed, so no flow sizes it. It is billed in the smallest size on offer, DN {value:g}. Give "
        "dn_mm, or delete it if it is not to be built.",
        "Ο αγωγός είναι κλειστός, άρα δεν διαστασιολογείται από παροχή και παίρνει τη μικρότερη διάμετρο: DN "
        "{value:g}, με την οποία κοστολογείται. Δώστε dn_mm, ή διαγράψτε τον αν δεν θα κατασκευαστεί.",
    ),
    "mm",
)
