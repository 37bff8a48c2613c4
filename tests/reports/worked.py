"""Small fleets for the tests of `explain`, `diff` and the workbook, and their results."""

import shutil

import polars as pl

from tests.support import ROOT, TARIFFS, between
from tnuos_pipeline.pipeline.writing import result_tables
from tnuos_pipeline.store.results import Results

GENERICS = "charging_year,technology,alf"
OTHER_READINGS = (
    'output_basis = "station"',
    'technology_history = "daily_share"',
    "short_term_in_alf = false",
    'part_years = "generic"',
    'negative_trigger = "station"',
    'wacm1_not_shared = "annex_8"',
    'original_alf_basis = "mtpstec"',
)


def results_of(folder, start=2026, **options):
    """As a run would store them, without the cost of writing the report and database."""
    run = folder.year_run(start, **options)
    manifest = {
        "charging_year": str(run.year),
        "billed_method": run.billed,
        "method_override": run.method,
        "settings": vars(run.settings),
        "synthetic_example": False,
    }
    return Results(folder.store, manifest, result_tables(run))


def with_generics(folder):
    alfs = ("CCGT_CHP,0.4", "Battery,0.1", "Solar,0.1")
    folder.write("generic_alfs.csv", GENERICS, *(f"2026/27,{each}" for each in alfs))
    return folder


def hybrid(folder, battery=True, zone=1):
    """A, on 100 MW of TEC: a 100 MW CCGT at 60% for three years, and a 40 MW battery from 2026."""
    units = [("T_A-1", "CCGT_CHP", 100), *[("T_A-2", "Battery", 40, "2026-04-01")] * battery]
    folder.station(units=units, zone=zone, commissioned="2022-04-01")
    folder.history("T_A-1", None, None, 30, 30, 30)
    return with_generics(folder)


def every_reading_bears(folder):
    """Each reading moves A, a CCGT and a solar farm on 100 MW of TEC, in some method.

    The solar farm has a part year and a negative charge, while the whole charge is positive. A held
    STTEC in its history, and the feeds of its two gas units lean opposite ways.
    """
    units = [
        ("T_A-1", "CCGT_CHP", 50),
        ("T_A-2", "CCGT_CHP", 50),
        ("T_A-3", "Solar", 30, "2024-10-01"),
    ]
    folder.station(units=units, commissioned="2024-04-01")
    folder.add("tec.csv", "", "A,2024-06-01,20,STTEC,2024-08-31")
    folder.write("wider_tariffs.csv", TARIFFS, "2026/27,1,9,7,1,-3")
    for unit, metered, fpn in (("T_A-1", 10, 14), ("T_A-2", 12, 9)):
        folder.energy(unit, 2024, metered), folder.energy(unit, 2024, fpn, feed="fpn")
    folder.energy("T_A-3", 2024, 3, only=between("2024-10-01", "2025-03-31"))
    for unit, mwh in (("T_A-1", 22), ("T_A-2", 21), ("T_A-3", pl.col("settlement_period") / 5)):
        folder.energy(unit, 2026, mwh)
    return with_generics(folder)


def release_1_store(folder):
    """Gives the folder the inputs, results and final publication of release 1.0.0."""
    shutil.unpack_archive(ROOT / "tests/fixtures/format-1.zip", folder.path.parent)
    return folder
