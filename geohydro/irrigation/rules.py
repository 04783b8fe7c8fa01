"""The rules that an irrigation design is checked against."""

from geohydro.findings import Rule
from geohydro.words import Text

HEAD = Rule(
    "head_required",
    "error",
    "Δ22200 §3.4",
    Text("Every node has its required head", "Κάθε κόμβος έχει το απαιτούμενο πιεζομετρικό ύψος"),
    Text(
        "The best head attainable is {value:.2f} m, where {limit:.2f} m is required. {advice}",
        "Το μέγιστο εφικτό πιεζομετρικό ύψος είναι {value:.2f} m, ενώ απαιτούνται {limit:.2f} m. {advice}",
    ),
    "m",
)
LOCAL_LOSSES = Rule(
    "local_losses",
    "note",
    "Δ22200 §2.4",
    Text("Local losses of at least 10 %", "Τοπικές απώλειες τουλάχιστον 10 %"),
    Text(
        "Local losses are taken as {value:g} % of friction; the circular asks for at least {limit:g} %.",
        "Οι τοπικές απώλειες λαμβάνονται {value:g} % των γραμμικών· η εγκύκλιος ζητά τουλάχιστον {limit:g} %.",
    ),
    "%",
)
OUTLET_TOO_SMALL = Rule(
    "outlet_capacity",
    "error",
    "Δ22200 §3.2",
    Text("An outlet can meet the need of its area", "Το στόμιο επαρκεί για την έκτασή του"),
    Text(
        "The area needs {value:.2f} L/s from each outlet through all the working hours, but one gives {limit:.2f} L/s.",
        "Η έκταση χρειάζεται {value:.2f} L/s από κάθε στόμιο σε όλες τις ώρες λειτουργίας, ενώ αυτό δίνει "
        "{limit:.2f} L/s.",
    ),
    "L/s",
)
CLEMENT_USES = Rule(
    "clement_uses",
    "warning",
    "Δ22200 §3.1",
    Text("Reliability at the head above 90 %", "Ποιότητα λειτουργίας στην κεφαλή άνω του 90 %"),
    Text(
        "Clément's formula is used {value:.0f} times on the way here; this quality serves about {limit:.0f}. Raise "
        "irrigation.quality, or run `geohydro reliability`.",
        "Ο τύπος του Clément εφαρμόζεται {value:.0f} φορές έως εδώ· η ποιότητα αυτή αρκεί για περίπου {limit:.0f}. "
        "Αυξήστε το irrigation.quality ή εκτελέστε `geohydro reliability`.",
    ),
)
BOOST_LIKE_LEVEL = Rule(
    "booster_head",
    "warning",
    "",
    Text("A booster's head_m is the head that it adds", "Το head_m ενισχυτικού είναι το ύψος που προσθέτει"),
    Text(
        "The booster adds {value:.1f} m to the {limit:.1f} m that reach it. Is its head_m a level, by mistake?",
        "Το ενισχυτικό προσθέτει {value:.1f} m στα {limit:.1f} m που φθάνουν. Μήπως το head_m δόθηκε ως στάθμη;",
    ),
    "m",
)
BELOW_SUCTION = Rule(
    "pump_below_suction",
    "warning",
    "",
    Text("A pump's head_m is the level that it delivers", "Το head_m αντλιοστασίου είναι η στάθμη κατάθλιψης"),
    Text(
        "The pump delivers at {value:.1f} m, below its suction level of {limit:.1f} m. Is its head_m a lift, by "
        "mistake?",
        "Το αντλιοστάσιο καταθλίβει στα {value:.1f} m, κάτω από τη στάθμη αναρρόφησης των {limit:.1f} m. Μήπως το "
        "head_m δόθηκε ως μανομετρικό;",
    ),
    "m",
)
LOW_CLASS = Rule(
    "class_least",
    "warning",
    "Δ22200 §5.3",
    Text("No new pipe is below the lowest class", "Κανένας νέος αγωγός δεν είναι κάτω από την ελάχιστη κλάση"),
    Text(
        "The pipe is of class PN {value:g}; classes below PN {limit:g} are not used for new pipes.",
        "Ο αγωγός είναι κλάσης PN {value:g}· κλάσεις κάτω από PN {limit:g} δεν χρησιμοποιούνται σε νέους αγωγούς.",
    ),
    "bar",
)
ROUGHNESS_UNUSED = Rule(
    "roughness_unused",
    "warning",
    "",
    Text("A pipe's own roughness is used", "Η δοσμένη τραχύτητα του αγωγού χρησιμοποιείται"),
    Text(
        "Hazen-Williams has no use for a roughness of {value:g} mm, and takes C = {c:g}. Give the pipe's C in "
        "roughness_mm, or choose another friction law.",
        "Ο τύπος Hazen-Williams δεν χρησιμοποιεί την τραχύτητα των {value:g} mm και λαμβάνει C = {c:g}. Δώστε το C "
        "του αγωγού στο roughness_mm ή επιλέξτε άλλον τύπο τριβής.",
    ),
    "mm",
)
UNECONOMIC_HEAD = Rule(
    "pump_head_economic",
    "note",
    "Δ22200 §14.1",
    Text("A pump works at its economic head", "Το αντλιοστάσιο λειτουργεί στο οικονομικό ύψος"),
    Text(
        "The pump delivers at {value:.1f} m; the present cost is least near {limit:.1f} m. Empty head_m to take it.",
        "Το αντλιοστάσιο καταθλίβει στα {value:.1f} m· η παρούσα αξία ελαχιστοποιείται κοντά στα {limit:.1f} m.",
    ),
    "m",
)
LIMITED_HEAD = Rule(
    "pump_head_limited",
    "note",
    "",
    Text("The classes allow the economic head", "Οι κλάσεις επιτρέπουν το οικονομικό ύψος"),
    Text(
        "The pump delivers at {value:.1f} m, the most that the classes hold at rest. A higher head would cost less, "
        "but this one leaves no room for water hammer: offer a higher class, or give a lower head_m.",
        "Το αντλιοστάσιο καταθλίβει στα {value:.1f} m, το μέγιστο που αντέχουν οι κλάσεις σε ηρεμία. Μεγαλύτερο ύψος "
        "θα κόστιζε λιγότερο, αλλά δεν μένει περιθώριο για πλήγμα: προσθέστε ανώτερη κλάση ή δώστε μικρότερο head_m.",
    ),
    "m",
)
