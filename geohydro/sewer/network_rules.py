"""The rules for what existing networks hold: splits, overflows, siphons, and gaps or doubts in the record."""

from geohydro.findings import Rule
from geohydro.words import Text

BY_LEVEL = Text(
    "Each outlet takes what it carries at the water level that they share.",
    "Κάθε έξοδος λαμβάνει όση παροχή διοχετεύει στην κοινή στάθμη του νερού.",
)
AS_STATED = Text("The shares follow split_share.", "Τα ποσοστά ακολουθούν το split_share.")
AS_STATED_THEN_BY_LEVEL = Text(
    "The shares follow split_share where it is given; the other outlets divide the rest at one water level.",
    "Τα ποσοστά ακολουθούν το split_share όπου δίνεται· οι άλλες έξοδοι μοιράζονται το υπόλοιπο σε κοινή στάθμη.",
)
BY_THE_PUMP = Text(
    "An overflow takes only what the pump leaves, which is nothing unless pump_flow_lps or a curve limits the pump.",
    "Η υπερχείλιση λαμβάνει μόνο ό,τι δεν αντλείται, δηλαδή τίποτε αν την αντλία δεν περιορίζει το pump_flow_lps ή "
    "καμπύλη.",
)

SPLIT = Rule(
    "sewer_split",
    "note",
    "",
    Text("The flow divides nowhere", "Η ροή δεν διαμοιράζεται πουθενά"),
    Text(
        "The flow of {value:.2f} L/s can leave by more than one way: {shares}. {how}",
        "Η παροχή των {value:.2f} L/s έχει περισσότερες από μία εξόδους: {shares}. {how}",
    ),
    "L/s",
)
SPLIT_ASSUMED = Rule(
    "sewer_split_assumed",
    "warning",
    "",
    Text("Every split can be computed", "Κάθε διαμοιρασμός της ροής μπορεί να υπολογιστεί"),
    Text(
        "The flow of {value:.2f} L/s divides here, but an outlet lacks a size or a level, so the shares go by area, or "
        "equally where an area is missing: {shares}. The flows downstream rest on this. Give what is missing, or "
        "split_share.",
        "Η παροχή των {value:.2f} L/s διαμοιράζεται εδώ, αλλά σε μία έξοδο λείπει διάσταση ή υψόμετρο, οπότε τα "
        "ποσοστά ακολουθούν το εμβαδόν, ή είναι ίσα αν αυτό λείπει: {shares}. Οι κατάντη παροχές βασίζονται σε αυτό. "
        "Δώστε ό,τι λείπει, ή το split_share.",
    ),
    "L/s",
)
SPLIT_BACKED_UP = Rule(
    "sewer_split_backwater",
    "warning",
    "",
    Text("No other sewer backs up into a split", "Κανένας άλλος αγωγός δεν υπερυψώνει τη ροή σε διαμοιρασμό"),
    Text(
        "This outlet of a split ends where other sewers raise the water to {value:.3f} m, above its sill at "
        "{limit:.3f} m. It takes less than its computed share, or even flows backward, and the other outlets take "
        "more. Run the SWMM export to find the flows here.",
        "Αυτή η έξοδος διαμοιρασμού καταλήγει όπου άλλοι αγωγοί ανεβάζουν τη στάθμη στα {value:.3f} m, πάνω από το "
        "κατώφλι της στα {limit:.3f} m. Λαμβάνει λιγότερο από το ποσοστό που υπολογίστηκε, ή και ρέει αντίστροφα, "
        "και οι άλλες έξοδοι περισσότερο. Υπολογίστε τις παροχές εδώ με την εξαγωγή για το SWMM.",
    ),
    "m",
)
OVERFLOW = Rule(
    "sewer_overflow",
    "warning",
    "",
    Text("No overflow spills at the design flow", "Καμία υπερχείλιση δεν λειτουργεί στην παροχή σχεδιασμού"),
    Text(
        "This overflow spills {value:.2f} L/s at the design flow.",
        "Η υπερχείλιση αυτή διοχετεύει {value:.2f} L/s στην παροχή σχεδιασμού.",
    ),
    "L/s",
)
FLOODED = Rule(
    "manhole_flooded",
    "error",
    "",
    Text("Every manhole stands above the water that it drains to", "Κάθε φρεάτιο είναι πάνω από τη στάθμη εκβολής του"),
    Text(
        "The ground here is at {value:.2f} m, below the water level of {limit:.2f} m in the outfall or wet well that "
        "it drains to, so the sewage overflows. Check that level, or pump the sewage to it.",
        "Το έδαφος εδώ είναι στα {value:.2f} m, κάτω από τη στάθμη των {limit:.2f} m στην εκβολή ή στον υγρό θάλαμο "
        "όπου καταλήγει, οπότε τα λύματα υπερχειλίζουν. Ελέγξτε τη στάθμη, ή προβλέψτε άντληση.",
    ),
    "m",
)
SIPHON_HEAD = Rule(
    "siphon_head",
    "error",
    "",
    Text("Every siphon has the head that it needs", "Κάθε σίφωνας έχει το φορτίο που χρειάζεται"),
    Text(
        "The siphon loses {value:.3f} m, but the fall from the sewer that feeds it to the one that leaves it is "
        "{limit:.3f} m: the sewage backs up.",
        "Ο σίφωνας έχει απώλειες {value:.3f} m, ενώ η πτώση από τον αγωγό εισόδου έως τον αγωγό εξόδου είναι "
        "{limit:.3f} m: η ροή υπερυψώνεται στα ανάντη.",
    ),
    "m",
)
SIPHON_SLOW = Rule(
    "siphon_velocity_low",
    "warning",
    "",
    Text("Every siphon is scoured", "Κάθε σίφωνας αυτοκαθαρίζεται"),
    Text(
        "The siphon runs full at {value:.2f} m/s at the design flow, below {limit:.2f} m/s, so solids settle in it.",
        "Ο σίφωνας λειτουργεί πλήρης με {value:.2f} m/s στην παροχή σχεδιασμού, κάτω από {limit:.2f} m/s, οπότε "
        "δημιουργούνται αποθέσεις.",
    ),
    "m/s",
)
TURNED = Rule(
    "sewer_turned",
    "warning",
    "",
    Text("Every sewer flows as it is recorded", "Κάθε αγωγός ρέει όπως έχει καταγραφεί"),
    Text(
        "The pipe is recorded from {lower} to {upper}, but the sewage reaches an outfall only if it flows from {upper} "
        "to {lower}. The inverts stay at their recorded ends. Check the record, and whether an outfall is missing.",
        "Ο αγωγός έχει καταγραφεί από το {lower} προς το {upper}, αλλά τα λύματα φθάνουν σε εκβολή μόνο αν ρέουν από "
        "το {upper} προς το {lower}. Τα υψόμετρα ροής μένουν στα άκρα όπου καταγράφηκαν. Ελέγξτε την καταγραφή, και "
        "μήπως λείπει εκβολή.",
    ),
)
INVERTS_TURNED = Rule(
    "sewer_inverts_turned",
    "warning",
    "",
    Text("Given inverts belong clearly to their ends", "Τα δοσμένα υψόμετρα ροής ανήκουν σαφώς στα άκρα τους"),
    Text(
        "The pipe is drawn or stated from {lower} to {upper}, but flows the other way, and invert_up_m was taken at "
        "{upper}, where the sewage enters. If it was measured at {lower}, the pipe slopes the opposite way and may "
        "have a backfall: exchange the two inverts. If not, give from_node = {upper} and to_node = {lower}.",
        "Ο αγωγός έχει σχεδιαστεί ή δηλωθεί από το {lower} προς το {upper}, αλλά ρέει αντίθετα, και το invert_up_m "
        "λήφθηκε στο {upper}, όπου εισέρχονται τα λύματα. Αν μετρήθηκε στο {lower}, η κλίση είναι η αντίθετη: "
        "αντιμεταθέστε τα δύο υψόμετρα. Αλλιώς δώστε from_node = {upper} και to_node = {lower}.",
    ),
)
NOT_VERIFIED = Rule(
    "sewer_not_verified",
    "warning",
    "",
    Text("Every existing sewer can be verified", "Κάθε υφιστάμενος αγωγός μπορεί να ελεγχθεί"),
    Text(
        "The sewer carries {value:.2f} L/s, but lacks {what}. Its capacity, fill, velocity and cover are not checked.",
        "Ο αγωγός μεταφέρει {value:.2f} L/s, αλλά του λείπει {what}. Η παροχετευτικότητα, η πλήρωση, η ταχύτητα και η "
        "επικάλυψή του δεν ελέγχονται.",
    ),
    "L/s",
)
HEIGHT_ASSUMED = Rule(
    "section_height_assumed",
    "warning",
    "",
    Text("Every section has its height", "Κάθε διατομή έχει το ύψος της"),
    Text(
        "Sewers that are not circular have a diameter and no height_mm, so the diameter is taken as their height: "
        "{value:d} in all. If it is their width, their capacity is wrong. Give height_mm or width_mm in its place.",
        "Μη κυκλικοί αγωγοί έχουν διάμετρο και όχι height_mm, οπότε η διάμετρος λαμβάνεται ως ύψος τους: {value:d} "
        "συνολικά. Αν είναι το πλάτος τους, η παροχετευτικότητα είναι λανθασμένη. Δώστε height_mm ή width_mm.",
    ),
)
TAKEN_AS_NEW = Rule(
    "sewer_taken_as_new",
    "warning",
    "",
    Text("No recorded sewer is taken for a new one", "Κανένας καταγεγραμμένος αγωγός δεν λαμβάνεται ως νέος"),
    Text(
        "The sewer has its levels but no size, so it is sized and billed as a new one. If it is in the ground, give "
        "its size or set existing to true. If it is new, set existing to false.",
        "Ο αγωγός έχει υψόμετρα αλλά όχι διάμετρο, οπότε διαστασιολογείται και προμετράται ως νέος. Αν υπάρχει ήδη, "
        "δώστε τη διάμετρό του ή ορίστε existing = true. Αν είναι νέος, ορίστε existing = false.",
    ),
)
ROUGHNESS_ASSUMED = Rule(
    "sewer_roughness_assumed",
    "note",
    "",
    Text("Every existing sewer has its own roughness", "Κάθε υφιστάμενος αγωγός έχει δική του τραχύτητα"),
    Text(
        "Existing sewers with no {field} take the setting sewer.{field}, which is {limit:g}: {value:d} in all.",
        "Οι υφιστάμενοι αγωγοί χωρίς {field} λαμβάνουν τη ρύθμιση sewer.{field}, ίση με {limit:g}: {value:d} συνολικά.",
    ),
)
RING_MATERIAL = Rule(
    "ring_material_unknown",
    "note",
    "",
    Text("Every sewer is known to be rigid or flexible", "Κάθε αγωγός είναι γνωστό αν είναι άκαμπτος ή εύκαμπτος"),
    Text(
        "Sewers whose material is not given, or is not in the materials sheet, are not checked for ring deflection: "
        "{value:d} in all.",
        "Οι αγωγοί χωρίς υλικό, ή με υλικό εκτός του πίνακα υλικών, δεν ελέγχονται σε παραμόρφωση δακτυλίου: "
        "{value:d} συνολικά.",
    ),
)
STATION_ASSUMED = Rule(
    "station_assumed",
    "warning",
    "",
    Text("Every rising main starts at a drawn station", "Κάθε καταθλιπτικός ξεκινά από σχεδιασμένο αντλιοστάσιο"),
    Text(
        "A rising main starts here, so this node is taken as a pump station. Set its kind to pump_station.",
        "Εδώ ξεκινά καταθλιπτικός, οπότε ο κόμβος λαμβάνεται ως αντλιοστάσιο. Ορίστε το kind του ως pump_station.",
    ),
)
PUMP_UNKNOWN = Rule(
    "pump_not_verified",
    "warning",
    "",
    Text("The pump of every existing station is known", "Η αντλία κάθε υφιστάμενου αντλιοστασίου είναι γνωστή"),
    Text(
        "The rising main exists, but its pump is not given. It is taken to deliver just its inflow, {value:.2f} L/s, "
        "and the station's figures and findings are those of such a pump. A real one delivers more, into the sewers "
        "below too. Give pump_flow_lps or a curve.",
        "Ο καταθλιπτικός υπάρχει, αλλά η αντλία του δεν δίνεται. Θεωρείται ότι αντλεί ακριβώς την εισροή, {value:.2f} "
        "L/s, και τα μεγέθη και τα ευρήματα του αντλιοστασίου αφορούν τέτοια αντλία. Η πραγματική δίνει περισσότερο, "
        "και στους κατάντη αγωγούς. Δώστε pump_flow_lps ή καμπύλη.",
    ),
    "L/s",
)
