"""The rules of the simplified water hammer calculation."""

from geohydro.findings import Rule
from geohydro.words import Text

NO_VALVE_TYPE = Rule(
    "relief_type",
    "error",
    "Δ22200 §12.7",
    Text("A type suits each relief valve", "Για κάθε αντιπληγματική βαλβίδα υπάρχει κατάλληλος τύπος"),
    Text(
        "No type of the list passes {value:.1f} L/s, sealing at {sealing:.1f} m, within the class. The surges beyond "
        "assume that this valve works: add a type that suits to relief_valves.",
        "Κανένας τύπος του καταλόγου δεν διοχετεύει {value:.1f} L/s με στεγανότητα στα {sealing:.1f} m εντός της "
        "κλάσης. Οι υπερπιέσεις κατάντη προϋποθέτουν ότι η βαλβίδα λειτουργεί: προσθέστε τύπο στο relief_valves.",
    ),
    "L/s",
)
IDLE_VALVE = Rule(
    "relief_idle",
    "warning",
    "",
    Text("Each relief valve lies on the path of a wave", "Κάθε αντιπληγματική βαλβίδα βρίσκεται σε διαδρομή κύματος"),
    Text(
        "Nothing closes at or beyond this relief valve, so it counts for nothing. Draw it on the pipe that it is to "
        "protect, not on a stub.",
        "Τίποτα δεν κλείνει στη βαλβίδα αυτή ή κατάντη της, άρα δεν λαμβάνεται υπόψη. Σχεδιάστε την πάνω στον αγωγό "
        "που προστατεύει και όχι σε τυφλό κλάδο.",
    ),
)
BRANCH_WAVE = Rule(
    "surge_side_branch",
    "warning",
    "Δ22200 §12.5",
    Text("A wave passed into a small branch stays in class", "Το κύμα που περνά σε μικρό κλάδο μένει εντός κλάσης"),
    Text(
        "A closure on the main passes a wave into this small branch, which may double at its end to {value:.1f} m; its "
        "class leaves {limit:.1f} m. The shortcuts do not hold here: run `geohydro transient`.",
        "Κλείσιμο στον κύριο αγωγό περνά κύμα στον μικρό αυτό κλάδο, που μπορεί να διπλασιαστεί στο τέρμα του σε "
        "{value:.1f} m· η κλάση αφήνει {limit:.1f} m. Οι απλοί τύποι δεν ισχύουν: εκτελέστε `geohydro transient`.",
    ),
    "m",
)
NARROW_UPSTREAM = Rule(
    "surge_narrowing",
    "warning",
    "Δ22200 §12.3",
    Text("A fast closure meets no narrower pipe", "Ταχύ κλείσιμο δεν συναντά στενότερο αγωγό"),
    Text(
        "This closure is fast, and its wave of {value:.1f} m grows in the narrower pipe upstream. The shortcuts do not "
        "hold here: run `geohydro transient`.",
        "Το κλείσιμο είναι ταχύ και το κύμα των {value:.1f} m ενισχύεται στον στενότερο ανάντη αγωγό. Οι απλοί τύποι "
        "δεν ισχύουν: εκτελέστε `geohydro transient`.",
    ),
    "m",
)
RIGID = Rule(
    "wave_speed_unknown",
    "note",
    "Δ22200 §12.4",
    Text("The wave speed of each pipe is known", "Η ταχύτητα κύματος κάθε αγωγού είναι γνωστή"),
    Text(
        "The wall or the modulus of {material} is not known, so its pipes are taken as rigid, at {value:.0f} m/s. "
        "That overstates a fast closure: give wall_mm, and modulus_gpa in the materials sheet.",
        "Το τοίχωμα ή το μέτρο ελαστικότητας του {material} είναι άγνωστο· οι σωλήνες θεωρούνται άκαμπτοι, με "
        "{value:.0f} m/s. Το ταχύ κλείσιμο υπερεκτιμάται: δώστε wall_mm, και modulus_gpa στα υλικά.",
    ),
    "m/s",
)
TRIP_HIGH = Rule(
    "pump_trip_high",
    "warning",
    "Δ22200 §11",
    Text("A pump trip stays within the class", "Η διακοπή άντλησης μένει εντός κλάσης"),
    Text(
        "A trip of pump {pump} may raise the pressure here to {value:.1f} m, past the {limit:.1f} m allowed. It calls "
        "for protection, such as an air vessel: run `geohydro transient`.",
        "Διακοπή της αντλίας {pump} μπορεί να ανεβάσει εδώ την πίεση στα {value:.1f} m, πάνω από τα {limit:.1f} m. "
        "Απαιτείται προστασία, όπως αεροφυλάκιο: εκτελέστε `geohydro transient`.",
    ),
    "m",
)
TRIP_LOW = Rule(
    "pump_trip_low",
    "warning",
    "Δ22200 §11",
    Text("A pump trip leaves no vacuum", "Η διακοπή άντλησης δεν προκαλεί υποπίεση"),
    Text(
        "A trip of pump {pump} may drop the pressure here to {value:.1f} m by Joukowsky's formula. It calls for "
        "protection, such as an air vessel: run `geohydro transient`.",
        "Διακοπή της αντλίας {pump} μπορεί να ρίξει εδώ την πίεση στα {value:.1f} m κατά Joukowsky. Απαιτείται "
        "προστασία, όπως αεροφυλάκιο: εκτελέστε `geohydro transient`.",
    ),
    "m",
)
