"""What a run assumes or leaves out, in the words of its findings."""

import math

from geohydro.words import Text

NO_RATING = Text(
    "The relief valve has no type, so the run does not count on it.",
    "Η αντιπληγματική βαλβίδα δεν έχει τύπο και δεν λαμβάνεται υπόψη στην προσομοίωση.",
)
PART_FULL = Text(
    "Beyond its high point the main runs part full. The run ends there, at a free surface.",
    "Μετά το υψηλό σημείο ο αγωγός λειτουργεί μερικώς πλήρης. Η προσομοίωση σταματά εκεί, σε ελεύθερη επιφάνεια.",
)
NO_SOURCE = Text(
    "No running pump or source feeds these pipes, so they are not simulated.",
    "Καμία υδροδότηση ή αντλία σε λειτουργία δεν τροφοδοτεί αυτούς τους αγωγούς· δεν προσομοιώνονται.",
)
TOO_SHORT = Text(
    "Less than a metre of this network is under pressure, as in a main that only descends and so runs part full. It is "
    "not simulated.",
    "Λιγότερο από ένα μέτρο αυτού του δικτύου είναι υπό πίεση, όπως σε αγωγό που μόνο κατέρχεται και λειτουργεί "
    "μερικώς πλήρης. Δεν προσομοιώνεται.",
)
NO_CLASS = Text(
    "This pipe has no class, and others of its network may have none. No highest pressure is a limit for them, "
    "nor for the size of a vessel.",
    "Ο αγωγός δεν έχει κλάση, ίσως και άλλοι του δικτύου του. Γι' αυτούς δεν ισχύει όριο μέγιστης πίεσης, ούτε στη "
    "διαστασιολόγηση αεροφυλακίου.",
)
NO_SUCTION = Text(
    "The pump has no suction_m, and is taken to lift from the level of its axis.",
    "Η αντλία δεν έχει suction_m και θεωρείται ότι αναρροφά από τη στάθμη του άξονά της.",
)
NO_INERTIA = Text(
    "The pump has no inertia_kgm2, so it stops at once when it trips, which gives the steepest drop.",
    "Η αντλία δεν έχει inertia_kgm2 και σταματά ακαριαία στη διακοπή, οπότε η υποπίεση είναι η πιο απότομη.",
)
USUAL_CURVE = Text(
    "The pump has no curve. It keeps its design head while it is driven, and slows along the usual curve.",
    "Η αντλία δεν έχει καμπύλη. Όσο λειτουργεί διατηρεί το ύψος της μελέτης και επιβραδύνεται κατά την τυπική καμπύλη.",
)
REGULATOR = Text(
    "The pressure-reducing valve is taken to follow at once. A real one lags, and lets part of a surge through.",
    "Ο μειωτής πίεσης θεωρείται ότι αποκρίνεται ακαριαία. Ο πραγματικός καθυστερεί και αφήνει μέρος του πλήγματος.",
)
FIXED_OPENING = Text(
    "The control valve keeps the opening that it has at the peak hour.",
    "Η βαλβίδα ελέγχου διατηρεί το άνοιγμα που έχει την ώρα αιχμής.",
)
AIR_VALVES = Text(
    "Air valves open in these events, here among others, and the pressures count on them. Set transient.air_valves to "
    "false to see what happens if they stick.",
    "Στα συμβάντα αυτά ανοίγουν αερεξαγωγοί, μεταξύ άλλων εδώ, και οι πιέσεις βασίζονται σε αυτούς. Ορίστε το "
    "transient.air_valves σε false για να δείτε τι συμβαίνει αν κολλήσουν.",
)
ON_DEMAND = Text(
    "Flows on demand do not add up at forks. Each closure starts with the design flows on its way from the source, and "
    "the other branches share the rest; a pump trip, with all branches sharing the flow of the pump.",
    "Οι παροχές ελεύθερης ζήτησης δεν αθροίζονται στους κόμβους. Κάθε κλείσιμο ξεκινά με τις παροχές σχεδιασμού στη "
    "διαδρομή του από την υδροδότηση και οι άλλοι κλάδοι μοιράζονται το υπόλοιπο· στη διακοπή άντλησης όλοι οι κλάδοι "
    "μοιράζονται την παροχή της αντλίας.",
)
DRAINS = Text(
    "After this trip no tank holds the network up, and it drains through its open outlets until no pressure is left, "
    "whatever its vessel. A vessel is sized only when transient.duration_s says for how long it must feed the network. "
    "If an outlet is a tank, say so in its delivery_type.",
    "Μετά τη διακοπή καμία δεξαμενή δεν συγκρατεί το δίκτυο, που αδειάζει από τα ανοικτά στόμια ώσπου να χαθεί η "
    "πίεση, με οποιοδήποτε αεροφυλάκιο. Αεροφυλάκιο διαστασιολογείται μόνο αν το transient.duration_s ορίζει για πόσο "
    "θα τροφοδοτεί το δίκτυο. Αν κάποιο στόμιο είναι δεξαμενή, δηλώστε το στο delivery_type του.",
)
UNKNOWN_PUMP = Text(
    "The flow of this existing pump is not known, so the run stops the smallest flow that would do. A larger pump "
    "gives a larger surge: give its pump_flow_lps or its curve.",
    "Η παροχή της υφιστάμενης αντλίας είναι άγνωστη, άρα η προσομοίωση διακόπτει την ελάχιστη επαρκή παροχή. "
    "Μεγαλύτερη αντλία δίνει μεγαλύτερο πλήγμα: δώστε το pump_flow_lps ή την καμπύλη της.",
)
CLOSED = Text(
    "The device is closed, and stays closed in every event.",
    "Η συσκευή είναι κλειστή και παραμένει κλειστή σε όλα τα συμβάντα.",
)
NO_TANK = Text(
    "The node is taken as an open outlet, whose flow follows the pressure. If it is a tank, set its delivery_type to "
    "tank.",
    "Ο κόμβος θεωρείται ανοικτό στόμιο, με παροχή που ακολουθεί την πίεση. Αν είναι δεξαμενή, ορίστε το delivery_type "
    "του σε tank.",
)
VESSEL_LEFT_OUT = Text(
    "The air vessel is in no simulated event: it stands at a fixed level, or on pipes that were not simulated.",
    "Το αεροφυλάκιο δεν μετέχει σε κανένα συμβάν: βρίσκεται σε σταθερή στάθμη ή σε αγωγούς που δεν προσομοιώθηκαν.",
)
AIR_WITHOUT_VESSEL = Text(
    "The node has a vessel_air_l but no air vessel, so none is simulated or billed. Give the vessel's whole volume as "
    "vessel_l, or empty vessel_air_l.",
    "Ο κόμβος έχει vessel_air_l αλλά όχι αεροφυλάκιο, άρα κανένα δεν προσομοιώνεται ούτε προμετράται. Δώστε τον ολικό "
    "όγκο του αεροφυλακίου στο vessel_l ή αφήστε κενό το vessel_air_l.",
)
OFF_THE_MAINS = Text(
    "The node has a vessel_l but is neither a station nor on a rising main, so its air vessel is not simulated or "
    "billed. Give the vessel to the station or to a node on its main.",
    "Ο κόμβος έχει vessel_l αλλά δεν είναι αντλιοστάσιο ούτε βρίσκεται σε καταθλιπτικό αγωγό, άρα το αεροφυλάκιό του "
    "δεν προσομοιώνεται ούτε προμετράται. Δώστε το στο αντλιοστάσιο ή σε κόμβο του καταθλιπτικού του.",
)
_GIVEN_UP = Text(
    "The network had not come to rest when the run was given up. Set a longer transient.duration_s, or a longer "
    "transient.time_step_s, to follow it further.",
    "Το δίκτυο δεν είχε ηρεμήσει όταν η προσομοίωση εγκαταλείφθηκε. Ορίστε μεγαλύτερο transient.duration_s ή "
    "μεγαλύτερο transient.time_step_s για να συνεχιστεί.",
)


def _decimal(value: float) -> Text:
    return Text(f"{value:.2f}", f"{value:.2f}".replace(".", ","))


def tank(level_m: float, spare_m: float, top_inlet: bool, guessed: bool) -> Text:
    """How a delivery tank is modelled. `spare_m` is the design's head above its level."""
    level, spare = _decimal(level_m), _decimal(abs(spare_m))
    sentences = [
        Text(
            f"The node is taken as a tank whose inlet discharges above the water, at {level.en} m. It gives no water "
            "back, and lets air in.",
            f"Ο κόμβος θεωρείται δεξαμενή με εκροή πάνω από το νερό, στα {level.el} m. Δεν επιστρέφει νερό και αφήνει "
            "να εισέλθει αέρας.",
        )
        if top_inlet
        else Text(
            f"The node is taken as a tank with a fixed level of {level.en} m, which also gives water back.",
            f"Ο κόμβος θεωρείται δεξαμενή σταθερής στάθμης {level.el} m, η οποία και επιστρέφει νερό.",
        )
    ]
    throttled = Text(
        f"Its inlet is throttled to lose the {spare.en} m of head that the design has to spare.",
        f"Η είσοδός της στραγγαλίζεται ώστε να χάνει τα {spare.el} m που περισσεύουν στη μελέτη.",
    )
    short = Text(
        f"The design's head is {spare.en} m short of that, so the level is taken as that much lower.",
        f"Το πιεζομετρικό ύψος της μελέτης υπολείπεται κατά {spare.el} m, άρα η στάθμη λαμβάνεται τόσο χαμηλότερη.",
    )
    otherwise = Text(
        "If it is something else, set its delivery_type to draw, tank or tank_top_inlet.",
        "Αν είναι κάτι άλλο, ορίστε το delivery_type του σε draw, tank ή tank_top_inlet.",
    )
    sentences += [throttled] * int(spare_m >= 0.01) + [short] * int(spare_m <= -0.01) + [otherwise] * int(guessed)
    return Text(*(" ".join(words) for words in zip(*sentences, strict=True)))


def cut_short(missed_m: float, needed_s: float) -> Text:
    """Why a run ended before its extremes. `needed_s` is NaN unless a set duration ended it."""
    if math.isnan(needed_s):
        return _GIVEN_UP
    metres, seconds = _decimal(missed_m), math.ceil(needed_s)
    return Text(
        f"Later the heads go up to {metres.en} m further. Empty transient.duration_s, or raise it to {seconds} s.",
        f"Αργότερα τα ύψη μεταβάλλονται έως {metres.el} m ακόμη. Αφήστε κενό το transient.duration_s ή "
        f"αυξήστε το σε {seconds} s.",
    )
