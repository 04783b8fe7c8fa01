"""The rules that the pressurised systems share."""

from geohydro.findings import Rule
from geohydro.words import Text

ASSUMED = Rule(
    "size_assumed",
    "warning",
    "",
    Text("A given size names one pipe", "Η δοσμένη διάμετρος ορίζει έναν σωλήνα"),
    Text(
        "Its fields do not fix the pipe: it is taken as {material} DN {dn:g} with a bore of {value:.1f} mm. {remedy}",
        "Τα πεδία του δεν ορίζουν τον σωλήνα: λαμβάνεται {material} DN {dn:g} με εσωτερική διάμετρο {value:.1f} mm. "
        "{remedy}",
    ),
    "mm",
)
CLASS_ASSUMED = Rule(
    "class_assumed",
    "warning",
    "",
    Text("Every existing pipe has its own class", "Κάθε υφιστάμενος αγωγός έχει δοσμένη κλάση"),
    Text(
        "Existing {material} pipes with no class are checked as PN {value:g}, the catalogue's class for a new one: "
        "{count:.0f} in all. Give pn_bar.",
        "Οι υφιστάμενοι αγωγοί {material} χωρίς κλάση ελέγχονται ως PN {value:g}, όπως οι νέοι του καταλόγου: "
        "{count:.0f} συνολικά. Δώστε pn_bar.",
    ),
    "bar",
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
    "Δ22200 §3.4",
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
SOURCE_UNDERGROUND = Rule(
    "source_below_ground",
    "warning",
    "",
    Text("The level of each source is above its pipe", "Η στάθμη κάθε πηγής είναι πάνω από τον αγωγό της"),
    Text(
        "The level of this source, {value:.2f} m, is under the ground, which is at {limit:.2f} m. head_m is a level "
        "and not a pressure or a depth: {remedy} If the tank is sunk, "
        "give the level of its outlet in axis_m.",
        "Η στάθμη της πηγής, {value:.2f} m, είναι κάτω από το έδαφος, που βρίσκεται στα {limit:.2f} m. Το head_m είναι "
        "υψόμετρο και όχι πίεση ή βάθος: {remedy} Αν η δεξαμενή είναι "
        "υπόγεια, δώστε το υψόμετρο της εξόδου της στο axis_m.",
    ),
    "m",
)
TOO_SMALL = Rule(
    "pipe_too_small",
    "warning",
    "",
    Text("No given size leaves a node short of head", "Καμία δοσμένη διάμετρος δεν στερεί φορτίο από κόμβο"),
    Text(
        "Pipe {pipe} is too small: it loses {value:.2f} m in its bore of {bore:.1f} mm. Make it {size}.",
        "Ο αγωγός {pipe} είναι μικρός: έχει απώλειες {value:.2f} m με εσωτερική διάμετρο {bore:.1f} mm. Επιλέξτε "
        "{size}.",
    ),
    "m",
)
