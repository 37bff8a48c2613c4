"""A small invented country, in the layouts of the publishers' files.

Zones 1, 2 and 3 are squares of one degree, from 58 north down to 55. Tariffs are the package's.
"""

import csv
import json

import xlsxwriter

from tests.operations.services import zone_shapes
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.draft.job import draft_year

YEAR = ChargingYear(2026)
CCGT, BATTERY = "CCGT (Combined Cycle Gas Turbine)", "Energy Storage System"
REGISTER = f"""\
Project Name,Customer Name,Connection Site,MW Connected,MW Increase / Decrease,MW Effective From,\
Project Status,Agreement Type,HOST TO,Plant Type,Project ID
Ashby Power Station,Ashby Power Ltd,Ashby 400kV Substation,800,0,,Built,Direct Connection,SHET,\
{CCGT};{BATTERY},p1
Spur Hill Wind Farm,Breeze Ltd,Spur Hill 132/33kV,60,0,,Built,Direct Connection,SHET,Wind Onshore,p2
Midway,Breeze Ltd,Midway 275kV,0,300,2026-10-01,Scoping,Direct Connection,SHET,{BATTERY},p3
Deep Bank II Offshore Wind Farm,Deep Ltd,Deep Bank Platform,400,0,,Built,Direct Connection,OFTO,\
Wind Offshore,p4
Barrow Offshore Wind Farm,Tide Ltd,Cedar 132kV,90,0,,Built,Direct Connection,OFTO,Wind Offshore,p5
Edgeton,Town Heat Ltd,Edgeton GSP,150,0,,Built,Embedded,SHET,{CCGT},p6
Little Mill,Town Heat Ltd,Birch GSP,40,0,,Built,Embedded,SHET,Hydro,p7
Far Future,Breeze Ltd,Birch GSP,0,500,2033-01-01,Scoping,Direct Connection,SHET,Nuclear,p8
"""
POINTS = """\
GSP ID,GSP Group,Name,Latitude,Longitude
ASHB_P,_P,Ashby,57.5,-3.5
BIRC_P,_P,Birch,56.5,-3.5
EDGE_P,_P,Edgeton,57.01,-3.5
CEDA,_N,Cedar,55.5,-3.5
"""
UNIT_KEYS = ("elexonBmUnit", "bmUnitName", "leadPartyName", "fuelType", "generationCapacity")
UNITS = [
    dict(zip(UNIT_KEYS, unit, strict=True)) | {"nationalGridBmUnit": f"GRID-{unit[0][2:]}"}
    for unit in (
        ("T_ASHB-1", "Ashby 1", "Ashby Power Limited", "CCGT", "780.000"),
        ("T_ASHBB-1", "Ashby BESS", "Ashby Power Limited", "OTHER", "50.000"),
        ("T_SPHLW-1", "Spur Hill WF", "A Trader Ltd", "WIND", "62.000"),
        ("T_DPBKO-1", "Deep Bank 2", "Deep Limited", "WIND", "400.000"),
        ("T_OLDK-1", "Old King", "Gone Ltd", "COAL", "500.000"),
    )
]
ETYS = {
    "B-1-1a": [
        ["B-1-1a - Index of Substation Codes"],
        ["Site Code", "Site Name", "Voltage (kV)"],
        *(["ASHB", "ASHBY", kv] for kv in (132, 400)),
        ["BIRC", "BIRCH", 275],
        ["SPUR", "SPUR HILL WIND FARM", 132],
        ["MIDW", "MIDWAY", 275],
    ],
    "B-2-1a": [
        ["Node 1", "Node 2", "OHL Length (km)", "Cable Length (km)"],
        ["ASHB1-", "SPUR1-", 8, 2],
        ["ASHB2A", "MIDW21", 89, 0],
        ["MIDW21", "BIRC21", 19, 0],
    ],
    "B-2-1d": [
        ["OFTO", "Station", "Node 1", "Node 2", "OHL Length(km)", "Cable Length(km)"],
        ["Deep OFTO", "Deep Bank Two Wind Farm", "DEEW21", "DEEO21", 0, "TBC"],
        [None, None, "DEEO21", "BIRC21", 0, 1],
    ],
}
_ASSETS = ["Project Name", "Transmission Asset Name", "PARC/ NonPARC"]
_ASSETS += ["Annual Local Charge for company Transmission Asset", "TEC", "Tariff"]
# 0.533526 is for 400 kV with redundancy and 1,320 MW or more; 0.406178 for 132 kV with none;
# 0.167831 for 275 kV with none; and 1.781281 is the circuit tariff of Aberarder.
WORKBOOK = {
    "TC": [
        ["Table C – Charges for Physical Assets Required for Connection"],
        _ASSETS,
        ["Ashby Power Station", "ASHB4", "PARC", 426820.8, 800, 0.533526],
        ["Spur Hill Wind Farm", "C1AA", "PARC", 50000, 50, 1],
        ["Spur Hill Wind Farm", "C1AB", "PARC"],
        ["Spur Hill Wind Farm", "T2023_1", "NonPARC", 39064.05, 50, 0.781281],
        ["Spur Hill Wind Farm", "SPUR1", "PARC", 20308.9, 50, 0.406178],
        ["Midway BR", "MIDW2", "PARC", 50349.3, 300, 0.167831],
        ["Newcomer Solar", "BIRC2", "PARC", 3356.62, 20, 0.167831],
    ],
    "TD": [
        ["Table D – Main Interconnected Transmission System (MITS) Nodes"],
        ["Site Code", "Site Name", "TO"],
        ["ASHB", "ASHBY", "SSE"],
    ],
}


def write_workbook(path, sheets):
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


class Country:
    def __init__(self, path):
        self.path = path
        self.register = self.write("tec_register/register-2025-09-02.csv", REGISTER)
        self.write("reference/zones.geojson", zone_shapes(1, 2, 3))
        self.write("reference/points.csv", POINTS)
        self.write("reference/units.json", json.dumps(UNITS))
        self.etys, self.workbook = path / "reference/b.xlsx", path / "tariffs/2026-27-final.xlsx"
        write_workbook(self.etys, ETYS)
        write_workbook(self.workbook, WORKBOOK)

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")
        return self.path / name

    def draft(self, *only, year=YEAR):
        self.drafted = draft_year(self.path, year, only)
        return self.drafted

    def rows(self, name, **equal):
        """Of an input table, or of a file that the last draft left with its evidence."""
        path = next(filter(lambda p: p.exists(), (self.path / name, self.drafted.notes / name)))
        with path.open(encoding="utf-8-sig", newline="") as stream:
            return [row for row in csv.DictReader(stream) if equal.items() <= row.items()]

    def cells(self, name, *columns, **equal):
        return [tuple(row[column] for column in columns) for row in self.rows(name, **equal)]

    def files(self):
        return {path: path.read_bytes() for path in self.path.rglob("*") if path.is_file()}
