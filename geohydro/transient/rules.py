"""The rules that the simulated events are checked against."""

from geohydro.findings import Rule
from geohydro.words import Text

_CLASS, _TRIP, _HAMMER = "Δ22200 §5.1", "Δ22200 §11", "Δ22200 §11, §12"

CLASS = Rule(
    "transient_class",
    "error",
    _CLASS,
    Text("The class holds every simulated surge", "Η κλάση αντέχει κάθε υπερπίεση της προσομοίωσης"),
    Text(
        "In the event '{event}' the pressure reaches {value:.1f} m, above the {limit:.1f} m that the class allows.",
        "Στο συμβάν «{event}» η πίεση φθάνει τα {value:.1f} m, πάνω από τα {limit:.1f} m που επιτρέπει η κλάση.",
    ),
    "m",
)
VAPOUR = Rule(
    "transient_vapour",
    "error",
    _HAMMER,
    Text("The water column does not part", "Η στήλη του νερού δεν αποχωρίζεται"),
    Text(
        "In the event '{event}' the pressure falls to that of vapour, {value:.1f} m, and the column parts. The peaks "
        "that follow its rejoining are rough estimates.",
        "Στο συμβάν «{event}» η πίεση πέφτει στην τάση ατμών, {value:.1f} m, και η στήλη αποχωρίζεται. Οι αιχμές μετά "
        "την επανένωσή της είναι αδρές εκτιμήσεις.",
    ),
    "m",
)
LOW = Rule(
    "transient_low",
    "warning",
    _HAMMER,
    Text("Lowest simulated pressure", "Ελάχιστη πίεση της προσομοίωσης"),
    Text(
        "In the event '{event}' the pressure falls to {value:.2f} m, below the {limit:.2f} m allowed.",
        "Στο συμβάν «{event}» η πίεση πέφτει στα {value:.2f} m, κάτω από το όριο των {limit:.2f} m.",
    ),
    "m",
)
OVER_SHORTCUT = Rule(
    "transient_over_shortcut",
    "note",
    _HAMMER,
    Text("The shortcut against the simulation", "Η απλοποιημένη μέθοδος έναντι της προσομοίωσης"),
    Text(
        "The simulation gives {value:.1f} m here, where the shortcut gave {limit:.1f} m. Pipes where it is more than "
        "5 % higher: {count}.",
        "Η προσομοίωση δίνει εδώ {value:.1f} m, ενώ η απλοποιημένη μέθοδος έδωσε {limit:.1f} m. Αγωγοί με διαφορά άνω "
        "του 5 %: {count}.",
    ),
    "m",
)
EMPTIES = Rule(
    "transient_vessel_empties",
    "error",
    _TRIP,
    Text("No air vessel empties", "Κανένα αεροφυλάκιο δεν αδειάζει"),
    Text(
        "The air expands to {value:.0f} L in a vessel of {limit:.0f} L and enters the pipe. The pressures of this run "
        "count on water that the vessel does not hold.",
        "Ο αέρας διαστέλλεται στα {value:.0f} L σε αεροφυλάκιο {limit:.0f} L και εισέρχεται στον αγωγό. Οι πιέσεις της "
        "προσομοίωσης προϋποθέτουν νερό που το αεροφυλάκιο δεν διαθέτει.",
    ),
    "L",
)
CHARGE = Rule(
    "transient_vessel_air",
    "note",
    "",
    Text("Air in the vessels", "Αέρας των αεροφυλακίων"),
    Text(
        "The vessel of {limit:.0f} L is taken to have {value:.0f} L of air at work, as vessel_air_l is empty.",
        "Το αεροφυλάκιο των {limit:.0f} L θεωρείται ότι έχει {value:.0f} L αέρα σε λειτουργία, αφού το vessel_air_l "
        "είναι κενό.",
    ),
    "L",
)
SIZED = Rule(
    "transient_vessel_size",
    "note",
    "",
    Text("The smallest air vessel", "Το ελάχιστο αεροφυλάκιο"),
    Text(
        "The smallest vessel that holds both limits in a trip has {value:.0f} L, of which {air:.0f} L are air at work; "
        "the run and the design have {limit:.0f} L. To simulate and bill it, put it in vessel_l.",
        "Το ελάχιστο αεροφυλάκιο που τηρεί και τα δύο όρια στη διακοπή έχει {value:.0f} L, με {air:.0f} L αέρα σε "
        "λειτουργία· η προσομοίωση και η μελέτη έχουν {limit:.0f} L. Για να προσομοιωθεί και να προμετρηθεί, δώστε το "
        "στο vessel_l.",
    ),
    "L",
)
NO_VESSEL = Rule(
    "transient_vessel_none",
    "warning",
    _TRIP,
    Text("An air vessel can protect the pipes", "Αεροφυλάκιο μπορεί να προστατεύσει τους αγωγούς"),
    Text(
        "Not even {value:.0f} L of air here hold both limits in a trip. Look at the high points and the classes, or "
        "lower transient.min_pressure_m.",
        "Ούτε {value:.0f} L αέρα εδώ δεν τηρούν και τα δύο όρια στη διακοπή. Εξετάστε τα υψηλά σημεία και τις κλάσεις "
        "ή μειώστε το transient.min_pressure_m.",
    ),
    "L",
)
NOT_RUN = Rule(
    "transient_not_run",
    "error",
    "",
    Text("Every event was simulated", "Όλα τα συμβάντα προσομοιώθηκαν"),
    Text("'{event}' was not simulated: {why}.", "Το «{event}» δεν προσομοιώθηκε: {why}."),
)
UNSETTLED = Rule(
    "transient_unsettled",
    "error",
    "",
    Text("Every event ran past its extremes", "Όλα τα συμβάντα διήρκεσαν πέρα από τις ακραίες τιμές τους"),
    Text(
        "The run of '{event}' ends after {value:.1f} s, before its extremes, so its pressures may be too mild. {why}",
        "Η προσομοίωση του «{event}» σταματά μετά από {value:.1f} s, πριν από τις ακραίες τιμές της, άρα οι πιέσεις "
        "της ίσως υποεκτιμούν το πλήγμα. {why}",
    ),
    "s",
)
OTHER_START = Rule(
    "transient_start",
    "warning",
    "",
    Text("The events start from the design's heads", "Τα συμβάντα ξεκινούν από τα πιεζομετρικά ύψη της μελέτης"),
    Text(
        "The steady head from which the events start is {value:.2f} m here, where the design has {limit:.2f} m.",
        "Το πιεζομετρικό ύψος εκκίνησης των συμβάντων είναι εδώ {value:.2f} m, ενώ η μελέτη έχει {limit:.2f} m.",
    ),
    "m",
)
COARSE = Rule(
    "transient_wave_speeds",
    "warning",
    "",
    Text("Adjustment of wave speeds", "Προσαρμογή ταχυτήτων κύματος"),
    Text(
        "The grid changes the wave speeds by {value:.1f} % on average, more than {limit:.0f} %. Set a shorter "
        "transient.time_step_s.",
        "Ο κάνναβος μεταβάλλει τις ταχύτητες κύματος κατά {value:.1f} % κατά μέσο όρο, πάνω από {limit:.0f} %. Ορίστε "
        "μικρότερο transient.time_step_s.",
    ),
    "%",
)
NO_FRICTION = Rule(
    "transient_no_friction",
    "warning",
    "",
    Text("The simulation has friction", "Η προσομοίωση περιλαμβάνει τριβές"),
    Text(
        "Friction was switched off. These pressures serve a comparison, not a design.",
        "Οι τριβές απενεργοποιήθηκαν. Οι πιέσεις αυτές εξυπηρετούν σύγκριση, όχι σχεδιασμό.",
    ),
)
SOME_EVENTS = Rule(
    "transient_some_events",
    "note",
    "",
    Text("The events behind the envelope", "Τα συμβάντα της περιβάλλουσας"),
    Text(
        "The extremes are those of {value:.0f} events. Others, which were not run, may pass them: {how}.",
        "Οι ακραίες τιμές προέρχονται από {value:.0f} συμβάντα. Άλλα, που δεν προσομοιώθηκαν, ίσως τις υπερβαίνουν: "
        "{how}.",
    ),
)
_AS_WORDED = Text("{what}", "{what}")
ASSUMED = Rule(
    "transient_assumed", "note", "", Text("Assumptions of the simulation", "Παραδοχές της προσομοίωσης"), _AS_WORDED
)
LEFT_OUT = Rule(
    "transient_left_out",
    "warning",
    "",
    Text("Everything is in the simulation", "Όλα περιλαμβάνονται στην προσομοίωση"),
    _AS_WORDED,
)
