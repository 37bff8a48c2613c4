"""Which of NESO's publications is used. The package has the finals for 2026/27 alone."""

import pytest

from tests.spreadsheets import workbook
from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.sources.folder import InputFolder
from tnuos_pipeline.sources.stages import read_generic_alfs, read_tariffs

LAYOUTS = {
    "wider_tariffs": (
        "Zone_No,SystemPeak,SharedYearRound,NotSharedYearRound,Residual,SmallGenDiscount_£/kW",
        "1,7,7,7,7,0",
    ),
    "substation_tariffs": (
        "Voltage,Sum of TEC at Connecting Substation,Connection Type,Tariff",
        "132kV,<1320 MW,Redundancy,7",
    ),
    "circuit_tariffs": ("Substation_Name,Tariff", "Aberarder,7"),
    "offshore_tariffs": ("OffshoreGenerator,Substation,Circuit,ETUoS", "Barrow,7,7,7"),
}


def portal(folder, table, *issues, row=None):
    header, usual = LAYOUTS[table]
    rows = (f"{issue},{row or usual}" for issue in issues)
    folder.write("tariffs/t.csv", f"Publication,Year_FY,{header}", *rows)


def read(folder, start=2026, publication=None, stage=read_tariffs):
    """Where each table's rows come from, and the warnings."""
    (folder.path / "wider_tariffs.csv").unlink(missing_ok=True)
    tables = stage(InputFolder(folder.path), ChargingYear(start), publication, found := Findings())
    found.raise_errors()
    sources = {
        table.name: {
            (row["publication"], "tariffs/" in row["source_file"]) for row in rows.to_dicts()
        }
        for table, rows in tables.items()
    }
    return sources, [(each.code, each.cause) for each in found if each.severity == "warning"]


@pytest.mark.parametrize("table", LAYOUTS)
def test_the_packaged_final_beats_a_downloaded_draft(folder, table):
    portal(folder, table, "Forecast,2027", "Draft,2027")
    sources, warnings = read(folder)
    assert (sources[table], warnings) == ({("final", False)}, [])


@pytest.mark.parametrize("table", LAYOUTS)
@pytest.mark.parametrize(("start", "asked"), [(2027, None), (2026, Publication.DRAFT)])
def test_any_that_is_not_final_is_warned_of(folder, table, start, asked):
    portal(folder, table, f"Forecast,{start + 1}", f"Draft,{start + 1}")
    sources, warnings = read(folder, start, asked)
    cause = f"The {table.replace('_', ' ')} are NESO's draft, not the final ones."
    assert (sources[table], warnings) == ({("draft", True)}, [("tariffs_not_final", cause)])


def test_a_downloaded_final_comes_before_the_packaged_one(folder):
    portal(folder, "wider_tariffs", "Final,2027")
    assert read(folder)[0]["wider_tariffs"] == {("final", True)}


def test_a_forecast_fills_only_what_the_final_lacks(folder):
    portal(folder, "circuit_tariffs", "Forecast,2027", row="Invented Moor,7")
    ((_, cause),) = read(folder)[1]
    assert cause == "The circuit tariffs for Invented Moor are NESO's forecast, not the final ones."


def test_a_draft_workbooks_generic_alfs_give_way_too(folder):
    sheet = [["Table 9 Generic Annual Load Factors"], ["Technology", "Generic ALF"], ["Wave", 0.5]]
    folder.write("tariffs/2026-27-draft.xlsx", workbook(T=sheet))
    folder.write("tariffs/2027-28-draft.xlsx", workbook(T=sheet))
    assert read(folder, stage=read_generic_alfs) == ({"generic_alfs": {("final", False)}}, [])
    assert [code for code, _ in read(folder, 2027, stage=read_generic_alfs)[1]] == [
        "tariffs_not_final"
    ]


def test_a_small_generator_discount_is_warned_of_in_its_own_year(folder):
    portal(folder, "wider_tariffs", "Final,2021", row="1,7,7,7,7,-11.5")
    cause = (
        "The 2020/21 tariffs carry a small generator discount of 11.5 GBP/kW, which is not applied."
    )
    assert read(folder, 2020)[1] == [("small_generator_discount", cause)]
    assert read(folder, 2026)[1] == []


def test_so_is_one_in_the_workbook(folder):
    header = ["Zone", "Zone Name", "System Peak", "Shared Year Round", "Not Shared Year Round"]
    sheet = [["Generation Wider Tariffs"], [*header, "Adjustment", "Small Generator Discount"]]
    folder.write("tariffs/2020-21-final.xlsx", workbook(T=[*sheet, [1, "North", 1, 2, 3, 4, 5]]))
    assert [code for code, _ in read(folder, 2020)[1]] == ["small_generator_discount"]
    assert read(folder, 2026)[1] == []
