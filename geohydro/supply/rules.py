"""The rules that a town supply is checked against."""

from geohydro.findings import Rule
from geohydro.words import Text

PRESSURE_LOW = Rule(
    "pressure_low",
    "error",
    "",
    Text("Every node has its least pressure", "Κάθε κόμβος έχει την ελάχιστη πίεση"),
    Text(
        "The pressure is {value:.2f} m in scenario {scenario}, where {limit:.2f} m is required. {advice}",
        "Η πίεση είναι {value:.2f} m στο σενάριο {scenario}, ενώ απαιτούνται {limit:.2f} m. {advice}",
    ),
    "m",
)
PRESSURE_NEGATIVE = Rule(
    "pressure_negative",
    "error",
    "",
    Text("No pressure is below zero", "Καμία πίεση δεν είναι αρνητική"),
    Text(
        "The head falls {depth:.2f} m below the pipe in scenario {scenario}, so the network cannot work as computed. "
        "This negative pressure is left out of the results. {advice}",
        "Η πιεζομετρική γραμμή πέφτει {depth:.2f} m κάτω από τον αγωγό στο σενάριο {scenario}, άρα το δίκτυο δεν "
        "λειτουργεί όπως υπολογίστηκε. Η αρνητική πίεση δεν γράφεται στα αποτελέσματα. {advice}",
    ),
    "m",
)
PRESSURE_HIGH = Rule(
    "pressure_high",
    "error",
    "",
    Text("Highest pressure", "Μέγιστη πίεση"),
    Text(
        "The pressure reaches {value:.2f} m without any surge, above the {limit:.2f} m allowed.",
        "Η πίεση φθάνει τα {value:.2f} m χωρίς πλήγμα, πάνω από το όριο των {limit:.2f} m.",
    ),
    "m",
)
UNSOLVED = Rule(
    "scenario_unsolved",
    "error",
    "",
    Text("Every scenario has a solution", "Κάθε σενάριο έχει λύση"),
    Text(
        "Scenario {scenario} does not converge, or cuts off a node that draws water. It has no results.",
        "Το σενάριο {scenario} δεν συγκλίνει ή αποκόπτει κόμβο με ζήτηση. Δεν έχει αποτελέσματα.",
    ),
)
CUT_OFF = Rule(
    "node_cut_off",
    "warning",
    "",
    Text("Water reaches every node", "Το νερό φθάνει σε κάθε κόμβο"),
    Text(
        "Closed pipes, pumps or valves cut this node off at the peak hour. It draws nothing, and has no head.",
        "Κλειστοί αγωγοί, αντλίες ή δικλίδες αποκόπτουν τον κόμβο στην ώρα αιχμής. Δεν έχει ζήτηση ούτε πιεζομετρικό "
        "ύψος.",
    ),
)
PUMP_OFF_CURVE = Rule(
    "pump_off_curve",
    "warning",
    "",
    Text("Every pump works on its curve", "Κάθε αντλία λειτουργεί στην καμπύλη της"),
    Text(
        "In scenario {scenario} the pump passes {value:.2f} L/s, past the end of its curve: its head there is a guess.",
        "Στο σενάριο {scenario} η αντλία δίνει {value:.2f} L/s, πέρα από το τέλος της καμπύλης της: το μανομετρικό "
        "εκεί είναι εκτίμηση.",
    ),
    "L/s",
)
PUMP_STALLED = Rule(
    "pump_stalled",
    "warning",
    "",
    Text("Every pump delivers at the peak hour", "Κάθε αντλία δίνει παροχή στην ώρα αιχμής"),
    Text(
        "The pump gives no water at the peak hour: its way is shut, or the head against it is too high.",
        "Η αντλία δεν δίνει νερό στην ώρα αιχμής: η έξοδός της είναι κλειστή ή το μανομετρικό δεν επαρκεί.",
    ),
)
NO_DEMAND = Rule(
    "no_demand",
    "warning",
    "",
    Text("The network has a demand", "Το δίκτυο έχει ζήτηση"),
    Text(
        "Nothing draws water at the peak hour. Set supply.residents, or give residents or demand_lps on the nodes.",
        "Δεν υπάρχει ζήτηση στην ώρα αιχμής. Ορίστε το supply.residents ή δώστε residents ή demand_lps στους κόμβους.",
    ),
)
HYDRANT_IDLE = Rule(
    "hydrant_no_draw",
    "warning",
    "",
    Text("Every hydrant has a draw of its own", "Κάθε υδροληψία έχει δική της παροχή"),
    Text(
        "In a town supply a hydrant has no flow of its own, and no fire. Give demand_lps, or make it a fire_hydrant.",
        "Στην ύδρευση η υδροληψία δεν έχει δική της παροχή ούτε σενάριο πυρκαγιάς. Δώστε demand_lps ή είδος "
        "fire_hydrant.",
    ),
)
SOURCE_FILLS = Rule(
    "source_takes_water",
    "note",
    "",
    Text("No source takes water at the peak hour", "Καμία πηγή δεν δέχεται νερό στην ώρα αιχμής"),
    Text(
        "This source takes {value:.2f} L/s from the network at the peak hour, and the pipes carry that too. If it "
        "cannot fill, give its pipe a check valve.",
        "Η πηγή δέχεται {value:.2f} L/s από το δίκτυο στην ώρα αιχμής, που τα μεταφέρουν και οι αγωγοί. Αν δεν μπορεί "
        "να γεμίζει, βάλτε βαλβίδα αντεπιστροφής στον αγωγό της.",
    ),
    "L/s",
)
CLOSURE_UNUSED = Rule(
    "closure_not_followed",
    "warning",
    "",
    Text("The surges cover every given closure", "Τα πλήγματα καλύπτουν κάθε δοσμένο κλείσιμο"),
    Text(
        "The surge here is a V/g of the scenarios, whatever cut_flow_lps and closure_s say. geohydro transient follows "
        "this closure.",
        "Η υπερπίεση εδώ είναι το a V/g των σεναρίων, ανεξάρτητα από τα cut_flow_lps και closure_s. Το geohydro "
        "transient υπολογίζει αυτό το κλείσιμο.",
    ),
)
SIZED_FOR_SURGE = Rule(
    "sized_for_surge",
    "note",
    "",
    Text("The surge adds nothing to the sized pipes", "Το πλήγμα δεν αυξάνει το κόστος των αγωγών"),
    Text(
        "Wider or stronger pipes were taken against the surge: the sized pipes cost {value:.0f} €, where {limit:.0f} € "
        "would serve without it. With surge.protect = false it is only checked.",
        "Για το πλήγμα επιλέχθηκαν μεγαλύτεροι ή ισχυρότεροι σωλήνες: κοστίζουν {value:.0f} €, ενώ χωρίς αυτό θα "
        "αρκούσαν {limit:.0f} €. Με surge.protect = false το πλήγμα μόνο ελέγχεται.",
    ),
    "€",
)
C_ASSUMED = Rule(
    "hazen_williams_assumed",
    "warning",
    "",
    Text("Every pipe has a Hazen-Williams C", "Κάθε αγωγός έχει συντελεστή Hazen-Williams"),
    Text(
        "{count} pipes have no C and are taken at {value:g}. Give hazen_williams_c on them or in the materials sheet.",
        "{count} αγωγοί δεν έχουν C και λαμβάνονται με {value:g}. Δώστε hazen_williams_c σε αυτούς ή στα υλικά.",
    ),
)
FIRE_FLOW_SKIPPED = Rule(
    "fire_flow_skipped",
    "note",
    "",
    Text("The available fire flow is found at every node", "Η διαθέσιμη παροχή πυρόσβεσης υπολογίζεται σε κάθε κόμβο"),
    Text(
        "With {value:.0f} nodes, the available fire flow is found at the fire hydrants alone. Raise "
        "supply.fire_flow_nodes from {limit:.0f} to have it everywhere.",
        "Με {value:.0f} κόμβους, η διαθέσιμη παροχή πυρόσβεσης υπολογίζεται μόνο στους κρουνούς. Αυξήστε το "
        "supply.fire_flow_nodes από {limit:.0f} για να υπολογιστεί παντού.",
    ),
)
C_UNUSED = Rule(
    "hazen_williams_unused",
    "warning",
    "",
    Text("A given Hazen-Williams C is used", "Ο δοσμένος συντελεστής Hazen-Williams χρησιμοποιείται"),
    Text(
        "The friction law is {law}, which does not use hazen_williams_c. Pipes that have one: {count}. To use it, set "
        "hydraulics.friction to hazen-williams.",
        "Ο τύπος τριβής είναι {law} και δεν χρησιμοποιεί το hazen_williams_c. Αγωγοί που το έχουν: {count}. Για να "
        "χρησιμοποιηθεί, ορίστε το hydraulics.friction σε hazen-williams.",
    ),
)
DIRECTION_ASSUMED = Rule(
    "direction_assumed",
    "warning",
    "",
    Text("The direction of every valve and booster is known", "Η φορά κάθε βαλβίδας και ενισχυτικού είναι γνωστή"),
    Text(
        "Water could reach this device from either side. It is taken to act from {inlet} to {outlet}, {reason}. To "
        "confirm or change that, give the pipe that it feeds in outlet_pipe.",
        "Το νερό μπορεί να φθάσει στη συσκευή και από τις δύο πλευρές. Θεωρείται ότι λειτουργεί από {inlet} προς "
        "{outlet}, {reason}. Για επιβεβαίωση ή αλλαγή, δώστε στο outlet_pipe τον αγωγό που τροφοδοτεί.",
    ),
)
NO_SETTING = Rule(
    "valve_no_setting",
    "warning",
    "",
    Text("Every control valve has a setting", "Κάθε βαλβίδα ελέγχου έχει ρύθμιση"),
    Text(
        "This {kind} has no setting, so it is taken as fully open. If it regulates, give {field}.",
        "Η βαλβίδα ({kind}) δεν έχει ρύθμιση και λαμβάνεται πλήρως ανοικτή. Αν ρυθμίζει, δώστε {field}.",
    ),
)
CLOSED_CAUSE = Rule(
    "closed_link_starves",
    "warning",
    "",
    Text("Nothing closed leaves a node short of pressure", "Κανένα κλειστό στοιχείο δεν στερεί πίεση από κόμβο"),
    Text(
        "{name} is closed, with {value:.2f} m of head across it. Open it.",
        "Το στοιχείο {name} είναι κλειστό, με διαφορά φορτίου {value:.2f} m στα άκρα του. Ανοίξτε το.",
    ),
    "m",
)
THROTTLED = Rule(
    "valve_throttles",
    "warning",
    "",
    Text("No valve's loss leaves a node short of pressure", "Οι απώλειες καμίας δικλίδας δεν στερούν πίεση από κόμβο"),
    Text(
        "Valve {name} takes {value:.2f} m of head. Check its setting, or open it fully.",
        "Η δικλίδα {name} καταναλώνει {value:.2f} m φορτίου. Ελέγξτε τη ρύθμισή της ή ανοίξτε την πλήρως.",
    ),
    "m",
)
SETTING_LOW = Rule(
    "prv_setting_low",
    "warning",
    "",
    Text("Each reducing valve keeps enough pressure", "Κάθε μειωτής διατηρεί επαρκή πίεση"),
    Text(
        "The reducing valve {name} is set too low, at {value:.1f} m. Raise its set_pressure_m to {limit:.1f} m.",
        "Ο μειωτής πίεσης {name} είναι ρυθμισμένος χαμηλά, στα {value:.1f} m. Αυξήστε το set_pressure_m σε "
        "{limit:.1f} m.",
    ),
    "m",
)
