"""Small fleets whose figures under each reading can be worked out by hand."""

import csv

from tests.support import ALFS, between

GENERICS = "charging_year,technology,alf"


def young(folder, name="Young", **more):
    """100 MW of CCGT at 80% from 1 October 2023, against a generic 20%.

    Half of 2023/24 (to the period) and all of 2024/25 give (0.8 + 0.5 + 0.2) / 3 = 50%. With the
    part year ignored it is (0.8 + 0.2 + 0.2) / 3 = 40%.
    """
    unit = f"T_{name.upper()}-1"
    folder.station(name, units=[(unit, "CCGT_CHP", 100)], commissioned="2023-10-01", **more)
    folder.energy(unit, 2023, 40, only=between("2023-10-01", "2024-03-31"))
    folder.energy(unit, 2024, 40)
    generics = ("CCGT_CHP,0.2", "Onshore_Wind,0.3", "Solar,0.1")
    folder.write("generic_alfs.csv", GENERICS, *(f"2026/27,{each}" for each in generics))


def given(folder, name, alf=0.5, **more):
    """100 MW of CCGT. In zone 1 at 50% it pays 5 + 0.5 x 27 = GBP 18.50 a kW."""
    folder.station(name, units=[("", "CCGT_CHP", 100)], alf=alf, **more)


def mixed(folder, name="Mixed", **more):
    """60 MW of CCGT at 50% and 40 MW of wind at 25%, on 100 MW: the station is at 40%.

    In zone 1, in GBP thousands:
    baseline: 100 x (5 + 0.4 x 27) = 1,580
    original: 60 x (5 + 0.3 x 27) + 40 x (0.1 x 15 + 12) = 1,326; over MTPSTEC, 1,740
    wacm1: 60 x 5 + 40 x 15 + (30 + 40) x 12 = 1,740; as Annex 8 prints it, 15 x 12 less: 1,560
    """
    folder.station(name, units=[("", "CCGT_CHP", 60), ("", "Onshore_Wind", 40)], **more)
    folder.add(
        "alfs.csv", ALFS, f"2026/27,{name},CCGT_CHP,0.5", f"2026/27,{name},Onshore_Wind,0.25"
    )


def negative(folder, name="South", winter_mwh=None):
    """In zone 2 at 50% it is paid 4 + 5 + 1 = GBP 10 a kW."""
    folder.station(name, units=[(f"T_{name.upper()}-1", "CCGT_CHP", 100)], zone=2, alf=0.5)
    if winter_mwh:
        folder.energy(f"T_{name.upper()}-1", 2026, winter_mwh)


def publish_final(folder):
    folder.save()
    folder.command("publish", "--year", "2026/27", "--as", "final")


def csv_rows(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def flat(output):
    """As one line, so that a test does not depend on where lines wrap."""
    return " ".join(output.split())
