"""The rules that sewers and their pump stations are checked against."""

from geohydro.findings import Rule
from geohydro.words import Text

_DECREE = "P.D. 696/1974"

SURCHARGE = Rule(
    "sewer_surcharged",
    "error",
    "",
    Text("No sewer is surcharged", "Κανένας αγωγός δεν λειτουργεί υπό πίεση"),
    Text(
        "The flow is {value:.2f} L/s, but the full pipe carries {limit:.2f} L/s: it is surcharged.",
        "Η παροχή είναι {value:.2f} L/s, ενώ η παροχή πλήρωσης {limit:.2f} L/s: ο αγωγός λειτουργεί υπό πίεση.",
    ),
    "L/s",
)
BACKFALL = Rule(
    "sewer_backfall",
    "error",
    "",
    Text("Every sewer falls toward its outfall", "Κάθε αγωγός έχει κλίση προς την εκβολή"),
    Text(
        "The slope toward the outfall is {value:.5f}: the pipe {lie}.",
        "Η κλίση προς την εκβολή είναι {value:.5f}: ο αγωγός {lie}.",
    ),
    "m/m",
)
FILL = Rule(
    "sewer_fill",
    "error",
    _DECREE,
    Text("Highest fill", "Μέγιστο ποσοστό πλήρωσης"),
    Text(
        "The fill is {value:.2f}, above the {limit:.2f} allowed.",
        "Το ποσοστό πλήρωσης είναι {value:.2f}, πάνω από το όριο του {limit:.2f}.",
    ),
)
SLOPE = Rule(
    "sewer_slope",
    "warning",
    "",
    Text("Least slope", "Ελάχιστη κλίση"),
    Text(
        "The slope is {value:.5f}, below the least of {limit:.5f}.",
        "Η κλίση είναι {value:.5f}, κάτω από την ελάχιστη {limit:.5f}.",
    ),
    "m/m",
)
CLEANSING = Rule(
    "sewer_cleansing",
    "warning",
    _DECREE,
    Text("Self-cleansing", "Αυτοκαθαρισμός"),
    Text(
        "At a tenth of the full capacity the velocity is {value:.2f} m/s, below {limit:.2f} m/s.",
        "Στο 10 % της παροχής πλήρωσης η ταχύτητα είναι {value:.2f} m/s, κάτω από {limit:.2f} m/s.",
    ),
    "m/s",
)
TOO_SLOW = Rule(
    "sewer_velocity_low",
    "warning",
    "",
    Text("Lowest velocity of a large flow", "Ελάχιστη ταχύτητα μεγάλης παροχής"),
    Text(
        "In the smallest case the velocity is {value:.2f} m/s, below {limit:.2f} m/s.",
        "Στη μικρότερη περίπτωση η ταχύτητα είναι {value:.2f} m/s, κάτω από {limit:.2f} m/s.",
    ),
    "m/s",
)
TOO_FAST = Rule(
    "sewer_velocity_high",
    "error",
    _DECREE,
    Text("Highest velocity in a sewer", "Μέγιστη ταχύτητα αγωγού βαρύτητας"),
    Text(
        "The velocity is {value:.2f} m/s, above the {limit:.2f} m/s allowed.",
        "Η ταχύτητα είναι {value:.2f} m/s, πάνω από το όριο των {limit:.2f} m/s.",
    ),
    "m/s",
)
COVER = Rule(
    "sewer_cover",
    "error",
    "",
    Text("Cover along every sewer", "Επικάλυψη σε όλο το μήκος των αγωγών"),
    Text(
        "The cover here is {value:.2f} m, less than {limit:.2f} m.",
        "Η επικάλυψη εδώ είναι {value:.2f} m, μικρότερη από {limit:.2f} m.",
    ),
    "m",
)
DEPTH = Rule(
    "sewer_depth",
    "error",
    "",
    Text("Greatest depth of a sewer", "Μέγιστο βάθος αγωγού βαρύτητας"),
    Text(
        "The invert here is {value:.2f} m deep, more than {limit:.2f} m.",
        "Η ροή εδώ είναι σε βάθος {value:.2f} m, μεγαλύτερο από {limit:.2f} m.",
    ),
    "m",
)
NARROWS = Rule(
    "sewer_narrows",
    "warning",
    "",
    Text("No smaller size downstream", "Η διάμετρος δεν μειώνεται προς τα κατάντη"),
    Text(
        "A sewer of {limit:g} mm flows into this one of {value:g} mm, by DN or by the circle of the same area.",
        "Αγωγός {limit:g} mm εκβάλλει σε αυτόν των {value:g} mm, κατά DN ή κατά τον κύκλο ίσου εμβαδού.",
    ),
    "mm",
)
ENLARGED = Rule(
    "sewer_enlarged",
    "note",
    "",
    Text("No sewer is enlarged only to lie flatter", "Κανένας αγωγός δεν μεγεθύνεται μόνο για μικρότερη κλίση"),
    Text(
        "DN {value:g} starts here only so that the sewer may lie flatter: a smaller size would carry the flow. Check "
        "its real velocity, and weigh a pump station against it.",
        "Η DN {value:g} αρχίζει εδώ μόνο για να επιτραπεί μικρότερη κλίση: μικρότερη διάμετρος επαρκεί για την παροχή. "
        "Ελέγξτε την πραγματική ταχύτητα και εξετάστε τη λύση αντλιοστασίου.",
    ),
    "mm",
)
STEP_UP = Rule(
    "sewer_step_up",
    "error",
    "",
    Text("No sewer arrives below the one that leaves", "Κανένας αγωγός δεν φθάνει χαμηλότερα από τον εξερχόμενο"),
    Text(
        "The pipe arrives at {value:.3f} m, but the next one leaves at {limit:.3f} m.",
        "Ο αγωγός φθάνει στα {value:.3f} m, ενώ ο επόμενος ξεκινά στα {limit:.3f} m.",
    ),
    "m",
)
CROWNS = Rule(
    "sewer_crowns",
    "warning",
    "",
    Text("Crowns are matched", "Οι άντυγες ταυτίζονται"),
    Text(
        "Its crown arrives {value:.3f} m below that of the next pipe, which may back up into it.",
        "Η άντυγά του φθάνει {value:.3f} m κάτω από του επόμενου αγωγού, με κίνδυνο υπερύψωσης της ροής.",
    ),
    "m",
)
INVERT = Rule(
    "invert_missed",
    "error",
    "",
    Text("Every fixed invert is reached", "Κάθε δεσμευμένο υψόμετρο ροής τηρείται"),
    Text(
        "The lowest sewer here lies at {value:.3f} m, but invert_m is {limit:.3f} m.",
        "Ο χαμηλότερος αγωγός εδώ είναι στα {value:.3f} m, ενώ το invert_m είναι {limit:.3f} m.",
    ),
    "m",
)
STATION_NEEDED = Rule(
    "pump_station_needed",
    "error",
    "",
    Text("Gravity alone drains every sewer", "Η βαρύτητα επαρκεί για κάθε αγωγό"),
    Text(
        "A pump station is needed here: by gravity, pipe {pipe} lies {value:.2f} m lower than it may. Draw a "
        "pump_station here, or just before an outfall, with or without a rising main, and design again.",
        "Εδώ χρειάζεται αντλιοστάσιο: με βαρύτητα ο αγωγός {pipe} βρίσκεται {value:.2f} m χαμηλότερα από το "
        "επιτρεπτό. Σχεδιάστε pump_station εδώ, ή λίγο πριν από την εκβολή, με ή χωρίς καταθλιπτικό, και επαναλάβετε.",
    ),
    "m",
)
SPACING = Rule(
    "manhole_spacing",
    "note",
    "",
    Text("Spacing of manholes", "Απόσταση φρεατίων"),
    Text(
        "This given pipe runs {value:.1f} m between manholes, more than {limit:.1f} m.",
        "Ο δοσμένος αγωγός έχει {value:.1f} m μεταξύ φρεατίων, πάνω από {limit:.1f} m.",
    ),
    "m",
)
DROWNED = Rule(
    "inlet_drowned",
    "warning",
    "",
    Text("Every sewer discharges freely", "Κάθε αγωγός εκβάλλει ελεύθερα"),
    Text(
        "The pipe arrives at {value:.2f} m, below the water level of {limit:.2f} m. Backwater is not computed, so "
        "it may run fuller than its fill says.",
        "Ο αγωγός φθάνει στα {value:.2f} m, κάτω από τη στάθμη των {limit:.2f} m. Η υπερύψωση δεν υπολογίζεται, "
        "οπότε η πλήρωση μπορεί να είναι μεγαλύτερη από την αναγραφόμενη.",
    ),
    "m",
)
NO_LOAD = Rule(
    "sewer_no_load",
    "warning",
    "",
    Text("Every station and outfall receives a flow", "Κάθε αντλιοστάσιο και εκβολή δέχεται παροχή"),
    Text(
        "Nothing flows here. Give residents, area_ha or demand_lps upstream, or the setting sewer.residents.",
        "Εδώ δεν φθάνει παροχή. Δώστε ανάντη residents, area_ha ή demand_lps, ή τη ρύθμιση sewer.residents.",
    ),
)
DENSITY = Rule(
    "density_assumed",
    "note",
    "",
    Text("Every area has its residents", "Κάθε έκταση έχει τους κατοίκους της"),
    Text(
        "{value:.0f} residents come from areas that give none, at {limit:g} a hectare (sewer.residents_per_ha).",
        "{value:.0f} κάτοικοι αντιστοιχούν σε εκτάσεις χωρίς πληθυσμό, με {limit:g} ανά ha (sewer.residents_per_ha).",
    ),
)
CLOSED = Rule(
    "sewer_closed",
    "note",
    "",
    Text("Every pipe is part of the design", "Κάθε αγωγός ανήκει στη μελέτη"),
    Text(
        "The pipe is closed: it is neither designed nor billed.",
        "Ο αγωγός είναι κλειστός: δεν μελετάται ούτε προμετράται.",
    ),
)
UNUSED = Rule(
    "sewer_value_unused",
    "warning",
    "",
    Text("Every given value is used", "Κάθε δεδομένο χρησιμοποιείται"),
    Text("{field} is given, but it counts only {when}.", "Το {field} έχει τιμή, αλλά χρησιμοποιείται μόνο {when}."),
)

MAIN_TOO_FAST = Rule(
    "main_velocity_limit",
    "error",
    "",
    Text("Highest velocity in a rising main", "Μέγιστη ταχύτητα καταθλιπτικού"),
    TOO_FAST.message,
    "m/s",
)
MAIN_FAST = Rule(
    "main_velocity_high",
    "warning",
    "",
    Text("A rising main is no faster than aimed at", "Ο καταθλιπτικός δεν ξεπερνά την επιθυμητή ταχύτητα"),
    Text(
        "The velocity is {value:.2f} m/s, above the {limit:.2f} m/s aimed at.",
        "Η ταχύτητα είναι {value:.2f} m/s, πάνω από τα επιθυμητά {limit:.2f} m/s.",
    ),
    "m/s",
)
MAIN_SLOW = Rule(
    "main_velocity_low",
    "warning",
    "",
    Text("A rising main is scoured", "Ο καταθλιπτικός αυτοκαθαρίζεται"),
    Text(
        "In the smallest case the velocity is {value:.2f} m/s. To reach {limit:.2f} m/s the pump must give "
        "{flow:.1f} L/s (pump_flow_lps).",
        "Στη μικρότερη περίπτωση η ταχύτητα είναι {value:.2f} m/s. Για {limit:.2f} m/s η αντλία πρέπει να δίνει "
        "{flow:.1f} L/s (pump_flow_lps).",
    ),
    "m/s",
)
PUMP_SHORT = Rule(
    "pump_short",
    "error",
    "",
    Text("Every pump keeps up with its inflow", "Κάθε αντλία επαρκεί για την εισροή της"),
    Text(
        "The pump gives {value:.2f} L/s, but {limit:.2f} L/s arrive. What lies downstream is designed for the first.",
        "Η αντλία δίνει {value:.2f} L/s, ενώ εισρέουν {limit:.2f} L/s. Τα κατάντη έργα υπολογίστηκαν για την πρώτη.",
    ),
    "L/s",
)
OFF_CURVE = Rule(
    "duty_off_curve",
    "warning",
    "",
    Text("The duty lies on the maker's curve", "Το σημείο λειτουργίας είναι εντός της καμπύλης"),
    Text(
        "The duty, {value:.2f} L/s, lies beyond the points of the curve, which was extended in a straight line.",
        "Το σημείο λειτουργίας, {value:.2f} L/s, είναι εκτός των σημείων της καμπύλης, που προεκτάθηκε γραμμικά.",
    ),
    "L/s",
)
HIGH_POINT = Rule(
    "high_point_governs",
    "note",
    "",
    Text("The delivery level sets the pump head", "Η στάθμη εκβολής ορίζει το μανομετρικό"),
    Text(
        "A high point at {value:.2f} m, {at:.0f} m along the main, sets the head instead of the delivery level of "
        "{limit:.2f} m. Beyond it the main may run part full.",
        "Το μανομετρικό ορίζεται από υψηλό σημείο στα {value:.2f} m, σε απόσταση {at:.0f} m, και όχι από τη στάθμη "
        "εκβολής {limit:.2f} m. Πέρα από αυτό ο αγωγός μπορεί να λειτουργεί με ελεύθερη επιφάνεια.",
    ),
    "m",
)
DELIVERY = Rule(
    "delivery_assumed",
    "note",
    "",
    Text("Every main has its delivery level", "Κάθε καταθλιπτικός έχει στάθμη εκβολής"),
    Text(
        "The main delivers at the ground level of {node}, {value:.2f} m. Give head_m or invert_m there.",
        "Ο καταθλιπτικός εκβάλλει στο υψόμετρο εδάφους του {node}, {value:.2f} m. Δώστε εκεί head_m ή invert_m.",
    ),
    "m",
)
NO_LIFT = Rule(
    "station_no_lift",
    "warning",
    "",
    Text("Every station has a lift", "Κάθε αντλιοστάσιο έχει γεωμετρικό ύψος"),
    Text(
        "The lift is {value:.2f} m: the well would drain through the main by itself. Check both levels.",
        "Το γεωμετρικό ύψος είναι {value:.2f} m: ο θάλαμος θα άδειαζε χωρίς άντληση. Ελέγξτε τις δύο στάθμες.",
    ),
    "m",
)
NO_MAIN = Rule(
    "station_without_main",
    "warning",
    "",
    Text("Every station has a rising main", "Κάθε αντλιοστάσιο έχει καταθλιπτικό"),
    Text(
        "The station lifts {value:.2f} m into the gravity sewer that leaves it. If that pipe is a rising main, set its "
        "kind to rising_main.",
        "Το αντλιοστάσιο ανυψώνει {value:.2f} m προς τον εξερχόμενο αγωγό βαρύτητας. Αν αυτός είναι καταθλιπτικός, "
        "ορίστε το kind του ως rising_main.",
    ),
    "m",
)
ACTIVE_DEPTH = Rule(
    "well_depth",
    "warning",
    "",
    Text("Active depth of a wet well", "Ενεργό βάθος υγρού θαλάμου"),
    Text(
        "The active depth is {value:.2f} m, more than {limit:.2f} m: the well's area is small.",
        "Το ενεργό βάθος είναι {value:.2f} m, πάνω από {limit:.2f} m: η κάτοψη του θαλάμου είναι μικρή.",
    ),
    "m",
)
RETENTION = Rule(
    "well_retention",
    "warning",
    "",
    Text("Retention in a wet well", "Χρόνος παραμονής στον υγρό θάλαμο"),
    Text(
        "At the mean flow of the smallest case the well takes {value:.0f} s to fill, more than {limit:.0f} s.",
        "Με τη μέση παροχή της μικρότερης περίπτωσης ο θάλαμος γεμίζει σε {value:.0f} s, πάνω από {limit:.0f} s.",
    ),
    "s",
)
MOTOR = Rule(
    "motor_size",
    "warning",
    "",
    Text("A standard motor drives each pump", "Κάθε αντλία κινείται από τυποποιημένο κινητήρα"),
    Text(
        "A shaft power of {value:.1f} kW, with its margin, passes the largest standard motor, {limit:g} kW.",
        "Η ισχύς άξονα {value:.1f} kW, με το περιθώριό της, ξεπερνά τον μεγαλύτερο κινητήρα, {limit:g} kW.",
    ),
    "kW",
)
PROTECTION = Rule(
    "main_surge_protection",
    "warning",
    "",
    Text("A main stands a pump trip unprotected", "Ο καταθλιπτικός αντέχει τη διακοπή χωρίς προστασία"),
    Text(
        "A pump trip swings the pump head between {value:.1f} and {high:.1f} m, which calls for protection. {vessel} "
        "Confirm with `geohydro transient`.",
        "Σε διακοπή το μανομετρικό κυμαίνεται από {value:.1f} έως {high:.1f} m και απαιτείται προστασία. {vessel} "
        "Επιβεβαιώστε με `geohydro transient`.",
    ),
    "m",
)
VACUUM = Rule(
    "main_surge_vacuum",
    "note",
    "",
    Text("A pump trip leaves no vacuum along a main", "Η διακοπή δεν προκαλεί υποπίεση κατά μήκος του καταθλιπτικού"),
    Text(
        "Unprotected, a pump trip may take the pressure below atmospheric from about here on. `geohydro transient` "
        "tells how far.",
        "Χωρίς προστασία, η διακοπή μπορεί να προκαλέσει υποπίεση περίπου από εδώ και πέρα. Το `geohydro transient` "
        "δίνει το μέγεθός της.",
    ),
    "m",
)
