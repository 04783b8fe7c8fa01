"""What a user should know of how the drawing became a network."""

import numpy as np

from geohydro.findings import Findings, Rule
from geohydro.network.build import BuiltNetwork
from geohydro.network.connection import loose_ends
from geohydro.network.levels import LevelledNetwork
from geohydro.settings.common import NetworkSettings
from geohydro.words import Text

_SURVEY_GAP_M = 5.0

SNAP = Rule(
    "snap",
    "note",
    "",
    Text("Ends and nodes moved to make a joint", "Άκρα και κόμβοι που μετακινήθηκαν για να συνδεθούν"),
    Text(
        "Drawn here, and joined at node {node}, {value:.3f} m away.",
        "Σχεδιάστηκε εδώ και συνδέθηκε στον κόμβο {node}, σε απόσταση {value:.3f} m.",
    ),
    "m",
)
GAP = Rule(
    "gap",
    "warning",
    "",
    Text("No dead end lies just short of a pipe", "Κανένα τυφλό άκρο δεν σταματά λίγο πριν από αγωγό"),
    Text(
        "This end stops {value:.2f} m from pipe {pipe}, and is not joined to it.",
        "Το άκρο απέχει {value:.2f} m από τον αγωγό {pipe} και δεν συνδέεται με αυτόν.",
    ),
    "m",
)
SURVEY = Rule(
    "level_differs",
    "warning",
    "",
    Text("Surveyed levels agree with the DEM", "Τα υψόμετρα συμφωνούν με το μοντέλο εδάφους"),
    Text(
        "The surveyed level, {value:.2f} m, is used; the DEM has {limit:.2f} m. Check the datum and the unit of both.",
        "Χρησιμοποιείται το υψόμετρο {value:.2f} m· το μοντέλο εδάφους δίνει {limit:.2f} m. "
        "Ελέγξτε αφετηρία και μονάδες.",
    ),
    "m",
)
ZERO = Rule(
    "dem_zero",
    "warning",
    "",
    Text("No level from the DEM is exactly 0", "Κανένα υψόμετρο του μοντέλου δεν είναι ακριβώς 0"),
    Text(
        "The DEM gives exactly 0 here. If that means no data, set network.dem_nodata to 0.",
        "Το μοντέλο εδάφους δίνει εδώ ακριβώς 0. Αν σημαίνει κενό, ορίστε network.dem_nodata = 0.",
    ),
    "m",
)
VOID = Rule(
    "dem_void",
    "warning",
    "",
    Text("The DEM covers every pipe", "Το μοντέλο εδάφους καλύπτει κάθε αγωγό"),
    Text(
        "The DEM has no data along part of this pipe; the ground there is taken as straight.",
        "Το μοντέλο εδάφους έχει κενά κατά μήκος του αγωγού· το έδαφος εκεί θεωρείται ευθύγραμμο.",
    ),
)
NO_DEM = Rule(
    "no_dem",
    "note",
    "",
    Text("The ground between nodes is known", "Το έδαφος μεταξύ των κόμβων είναι γνωστό"),
    Text(
        "There is no DEM: the ground is taken as straight from node to node, so no ridge or valley is checked.",
        "Δεν υπάρχει μοντέλο εδάφους: το έδαφος θεωρείται ευθύγραμμο μεταξύ κόμβων, χωρίς έλεγχο κορυφών και κοιλάδων.",
    ),
)
INTERPOLATED = Rule(
    "level_interpolated",
    "warning",
    "",
    Text("Every joint has a level of its own", "Κάθε κόμβος έχει δικό του υψόμετρο"),
    Text(
        "Pipes join here with no drawn node, and there is no DEM. The ground is taken as {value:.2f} m, on the "
        "straight line between the nodes on either side. Draw a node with its ground_m here, or give a DEM.",
        "Εδώ συνδέονται αγωγοί χωρίς σχεδιασμένο κόμβο και δεν υπάρχει μοντέλο εδάφους. Το έδαφος λαμβάνεται "
        "{value:.2f} m, με γραμμική παρεμβολή μεταξύ των εκατέρωθεν κόμβων. Σχεδιάστε εδώ κόμβο με ground_m ή δώστε "
        "μοντέλο εδάφους.",
    ),
    "m",
)
DEM_UNIT = Rule(
    "dem_unit",
    "warning",
    "",
    Text("The unit of the DEM's heights is known", "Η μονάδα των υψών του μοντέλου εδάφους είναι γνωστή"),
    Text(
        "The DEM's plan is in feet and it states no unit for its heights, which are taken as metres. "
        "Set network.dem_unit to m or ft.",
        "Το μοντέλο εδάφους έχει συντεταγμένες σε πόδια και δεν δηλώνει μονάδα υψών, οπότε τα ύψη θεωρούνται μέτρα. "
        "Ορίστε το network.dem_unit σε m ή ft.",
    ),
)
BALLPARK = Rule(
    "crs_ballpark",
    "warning",
    "",
    Text(
        "The shift between the datums of the layers and the DEM is known",
        "Η μετάθεση μεταξύ των datum των επιπέδων και του μοντέλου εδάφους είναι γνωστή",
    ),
    Text(
        "No datum shift is known between the pipes ({crs}) and {what} ({other}). A ballpark transformation was used, "
        "which may be hundreds of metres off. Give each a CRS that names its datum, such as an EPSG code.",
        "Δεν είναι γνωστή μετάθεση datum ανάμεσα στους αγωγούς ({crs}) και {what} ({other}). Χρησιμοποιήθηκε "
        "προσεγγιστικός μετασχηματισμός, που μπορεί να σφάλλει κατά εκατοντάδες μέτρα. Δώστε στο καθένα σύστημα "
        "αναφοράς με γνωστό datum, για παράδειγμα κωδικό EPSG.",
    ),
)
OUTSIDE_CRS = Rule(
    "crs_outside_area",
    "warning",
    "",
    Text("The network lies in the area of its CRS", "Το δίκτυο βρίσκεται στην περιοχή του συστήματος αναφοράς του"),
    Text(
        "The network lies {value:.0f} km outside the area for which {crs} is meant. If it was drawn in another CRS, "
        "its lengths and its place on the DEM are wrong: assign the layers the CRS that they were drawn in.",
        "Το δίκτυο βρίσκεται {value:.0f} km έξω από την περιοχή χρήσης του {crs}. Αν σχεδιάστηκε σε άλλο σύστημα "
        "αναφοράς, τα μήκη και η θέση του στο μοντέλο εδάφους είναι λάθος: δηλώστε στα επίπεδα το σωστό σύστημα.",
    ),
    "km",
)
SHEET = Rule(
    "sheet",
    "warning",
    "",
    Text(
        "The lists are read whole, as their files stand", "Οι κατάλογοι διαβάζονται πλήρως, όπως είναι τα αρχεία τους"
    ),
    Text("{note}", "{note}"),
)


def drawing_findings(built: BuiltNetwork, levelled: LevelledNetwork, settings: NetworkSettings) -> list[Findings]:
    network, dem = levelled.network, levelled.dem_m
    ends, link, gap = loose_ends(network, settings.gap_m)
    surveyed, pipes = network.node("ground_m"), network.links["pipe"].to_numpy()
    findings = [
        GAP.at("nodes", network.nodes["id"].iloc[ends], network.xy[ends], value=gap, pipe=pipes[link]),
        NO_DEM.overall(network, network.terrain is None),
    ]
    for layer in ("pipes", "nodes"):
        snaps = built.snaps[built.snaps["layer"] == layer]
        moved = {"value": snaps["distance"].to_numpy(), "limit": settings.snap_m, "node": snaps["node"].to_numpy()}
        findings.append(SNAP.at(layer, snaps["feature"], snaps[["x", "y"]].to_numpy(float), **moved))
    if network.terrain is not None:
        findings += [
            SURVEY.at_nodes(network, np.abs(surveyed - dem) > _SURVEY_GAP_M, value=surveyed, limit=dem),
            ZERO.at_nodes(network, np.isnan(surveyed) & (dem == 0), value=dem),
            VOID.on_links(network, levelled.void),
        ]
    elif levelled.interpolated.any():
        findings.append(INTERPOLATED.at_nodes(network, levelled.interpolated, value=network.node("gh_ground_m")))
    return findings
