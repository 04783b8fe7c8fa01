"""The rules that any pressure pipe is checked against."""

from geohydro.findings import Rule
from geohydro.words import Text

CLASS_STATIC = Rule(
    "class_static",
    "error",
    "Δ22200 §5.1",
    Text("The class holds the static pressure", "Η κλάση επαρκεί για τη στατική πίεση"),
    Text(
        "The pressure without surge reaches {value:.1f} m, above the {limit:.1f} m of class PN {pn:g}.",
        "Η πίεση χωρίς πλήγμα φθάνει τα {value:.1f} m, πάνω από τα {limit:.1f} m της κλάσης PN {pn:g}.",
    ),
    "m",
)
CLASS_SURGE = Rule(
    "class_surge",
    "error",
    "Δ22200 §5.1, §12.3",
    Text("The class holds the water hammer", "Η κλάση επαρκεί για το υδραυλικό πλήγμα"),
    Text(
        "With water hammer the pressure reaches {value:.1f} m, above the {limit:.1f} m allowed in class PN {pn:g}.",
        "Με το πλήγμα η πίεση φθάνει τα {value:.1f} m, πάνω από τα {limit:.1f} m που επιτρέπει η κλάση PN {pn:g}.",
    ),
    "m",
)
CLASS_UNKNOWN = Rule(
    "class_unknown",
    "warning",
    "Δ22200 §5.1",
    Text("Every pressure pipe has a class", "Κάθε αγωγός υπό πίεση έχει κλάση"),
    Text(
        "Pipes with no class are not checked against their pressure: {count:d} in all. This one bears the most, "
        "{value:.1f} m. Give pn_bar.",
        "Οι αγωγοί χωρίς κλάση δεν ελέγχονται σε πίεση: {count:d} συνολικά. Αυτός δέχεται τη μεγαλύτερη, "
        "{value:.1f} m. Δώστε pn_bar.",
    ),
    "m",
)
HEAD_LINE = Rule(
    "head_below_pipe",
    "error",
    "",
    Text("The head line stays above the pipe", "Η πιεζομετρική γραμμή μένει πάνω από τον αγωγό"),
    Text(
        "The pipe stands above the head line: at an axis level of {axis:.2f} m the pressure is {value:.2f} m. Raise "
        "the head, enlarge the pipes upstream, or go round the ridge.",
        "Ο αγωγός βρίσκεται πάνω από την πιεζομετρική γραμμή: σε υψόμετρο άξονα {axis:.2f} m η πίεση είναι "
        "{value:.2f} m. Αυξήστε το φορτίο ή τις ανάντη διαμέτρους, ή παρακάμψτε το ύψωμα.",
    ),
    "m",
)
COVER = Rule(
    "pipe_cover",
    "warning",
    "Δ22200 §9.1",
    Text("Least cover of pressure pipes", "Ελάχιστη επικάλυψη αγωγών υπό πίεση"),
    Text(
        "The cover is {value:.2f} m, less than {limit:.2f} m. Lower the node's axis_m, or raise "
        "network.laying_depth_m.",
        "Η επικάλυψη είναι {value:.2f} m, μικρότερη από {limit:.2f} m. Χαμηλώστε το axis_m του κόμβου ή αυξήστε το "
        "network.laying_depth_m.",
    ),
    "m",
)
DEPTH = Rule(
    "trench_depth",
    "warning",
    "Δ22200 §9.1",
    Text("Greatest trench depth of pressure pipes", "Μέγιστο βάθος ορύγματος αγωγών υπό πίεση"),
    Text(
        "The trench is {value:.2f} m deep, more than the {limit:.2f} m allowed in bad ground.",
        "Το όρυγμα έχει βάθος {value:.2f} m, πάνω από τα {limit:.2f} m που επιτρέπονται σε δυσμενή εδάφη.",
    ),
    "m",
)
SLOPE = Rule(
    "pipe_slope",
    "note",
    "Δ22200 §9.1",
    Text("Least slope of pressure pipes", "Ελάχιστη κλίση αγωγών υπό πίεση"),
    Text(
        "The levels of the nodes leave {length:.0f} m of short pipes too flat: here {value:.1f} ‰, against "
        "{limit:.1f} ‰. Set axis_m on the nodes, or lower works.short_pipe_m.",
        "Τα υψόμετρα των κόμβων αφήνουν {length:.0f} m βραχέων αγωγών με μικρή κλίση: εδώ {value:.1f} ‰, έναντι "
        "{limit:.1f} ‰. Ορίστε axis_m στους κόμβους ή μειώστε το works.short_pipe_m.",
    ),
    "‰",
)
DEFLECTION = Rule(
    "ring_deflection",
    "error",
    "Δ22200 §5.2",
    Text("Ring deflection of flexible pipes", "Παραμόρφωση δακτυλίου εύκαμπτων σωλήνων"),
    Text(
        "Soil and traffic deflect the pipe by {value:.1f} %, more than {limit:.1f} %. Take a thicker wall, or better "
        "bedding (works.soil_modulus_mpa).",
        "Οι γαίες και η κυκλοφορία παραμορφώνουν τον σωλήνα κατά {value:.1f} %, πάνω από {limit:.1f} %. Επιλέξτε "
        "παχύτερο τοίχωμα ή καλύτερο εγκιβωτισμό (works.soil_modulus_mpa).",
    ),
    "%",
)
WALL_UNKNOWN = Rule(
    "ring_unchecked",
    "note",
    "Δ22200 §5.2",
    Text("Every flexible pipe has a wall and a modulus", "Κάθε εύκαμπτος σωλήνας έχει πάχος και μέτρο ελαστικότητας"),
    Text(
        "Flexible pipes with no wall or modulus are not checked for ring deflection: {count:d} in all, up to DN "
        "{value:g}. Give wall_mm.",
        "Οι εύκαμπτοι σωλήνες χωρίς πάχος ή μέτρο ελαστικότητας δεν ελέγχονται σε παραμόρφωση: {count:d} συνολικά, έως "
        "DN {value:g}. Δώστε wall_mm.",
    ),
    "mm",
)
NO_BLOCK = Rule(
    "thrust_block",
    "error",
    "Δ22200 §6",
    Text("A standard block holds every thrust", "Κάθε ώθηση παραλαμβάνεται από τυπικό σώμα αγκύρωσης"),
    Text(
        "The thrust is {value:.1f} t, and the largest standard block that fits holds {limit:.1f} t. Design one, and "
        "add it to the blocks sheet.",
        "Η ώθηση είναι {value:.1f} t, ενώ το μεγαλύτερο κατάλληλο τυπικό σώμα παραλαμβάνει {limit:.1f} t. Μελετήστε "
        "ειδικό σώμα και προσθέστε το στον πίνακα blocks.",
    ),
    "t",
)
VERTICAL_BEND = Rule(
    "vertical_bend",
    "note",
    "Δ22200 §6",
    Text("The long section needs no bends", "Η μηκοτομή δεν χρειάζεται καμπύλες"),
    Text(
        "The pipe turns by {value:.0f}° in its long section. Such a bend and its anchor are not among the fittings.",
        "Ο αγωγός στρέφεται κατά {value:.0f}° στη μηκοτομή. Η καμπύλη αυτή και η αγκύρωσή της δεν περιλαμβάνονται στα "
        "ειδικά τεμάχια.",
    ),
    "°",
)
TEST_TOP = Rule(
    "test_pressure_top",
    "note",
    "Δ22200 §10.2; EN 805",
    Text("A pressure test reaches the highest point", "Η δοκιμή πίεσης επαρκεί στο υψηλότερο σημείο"),
    Text(
        "Test sections too steep for their pressure even at the shortest length: {count:d}. In the worst, {section}, "
        "the highest point sees {value:.1f} m and not {limit:.1f} m.",
        "Τμήματα δοκιμής με μεγάλη υψομετρική διαφορά ακόμη και στο ελάχιστο μήκος: {count:d}. Στο δυσμενέστερο, "
        "{section}, το υψηλότερο σημείο δέχεται {value:.1f} m αντί για {limit:.1f} m.",
    ),
    "m",
)
TEST_CLASS = Rule(
    "test_pressure_class",
    "warning",
    "Δ22200 §5.1.3, §10.1",
    Text("The class bears the pressure test", "Η κλάση αντέχει τη δοκιμή πίεσης"),
    Text(
        "The test puts {value:.1f} m on this pipe, above the {limit:.1f} m that class PN {pn:g} is taken to bear in a "
        "test. Take a higher class, or lower works.test_factor.",
        "Η δοκιμή φορτίζει τον αγωγό με {value:.1f} m, πάνω από τα {limit:.1f} m που θεωρείται ότι αντέχει σε δοκιμή η "
        "κλάση PN {pn:g}. Επιλέξτε ανώτερη κλάση ή μειώστε το works.test_factor.",
    ),
    "m",
)
