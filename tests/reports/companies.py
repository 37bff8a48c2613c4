"""A small fleet with two customers, whose bills are hand arithmetic.

At an ALF of 0.5, gas pays 18.50 GBP/kW in zone 1 and -10 in zone 2; solar pays 19.50 in zone 1.
"""

import json

from tests.support import Folder

NORTH, SOUTH = "Northern Power Ltd", "SOUTHERN SUN PLC"


def square(zone, south):
    ring = [[-3, south], [-1, south], [-1, south + 2], [-3, south + 2], [-3, south]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"zone": zone}, "geometry": geometry}


def shapes(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def two_companies(root):
    folder, own = Folder(root), {"alf": 0.5, "connection": "embedded"}
    folder.station("Ash", 100, [("T_ASH", "CCGT_CHP", 100)], customer=NORTH, **own)
    folder.station("Birch", 200, [("T_BIR", "CCGT_CHP", 200)], 2, customer=NORTH.upper(), **own)
    folder.station("Cedar", 10, [("T_CED", "Solar", 10)], alf=0.5, customer=SOUTH, drafted="yes")
    folder.write("invoiced.csv", "station,month,amount_gbp", "Ash,2026-04-01,200000")
    folder.write("reference/zones.geojson", shapes(square(1, 55), square(2, 53), square(3, 51)))
    return folder
