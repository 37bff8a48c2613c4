"""`charges.xlsx`: inputs, live formulas to each station's wider charge, and the data dictionary."""

import io

from xlsxwriter import Workbook

from tnuos_pipeline.domain.attribution import ATTRIBUTIONS
from tnuos_pipeline.domain.kinds import Charge, Method
from tnuos_pipeline.domain.money import total_or_blank
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.reports.sheet import FACTOR, MONEY, MW, PLAIN, STATION, Book, Formula, Sheet
from tnuos_pipeline.reports.workbook_charges import MethodSheet
from tnuos_pipeline.reports.workbook_inputs import InputSheets
from tnuos_pipeline.reports.working import (
    CHARGE_NAMES,
    METHOD_NAMES,
    StationRows,
    as_set,
    settings_in_force,
)
from tnuos_pipeline.schemas import charges
from tnuos_pipeline.schemas.catalogue import RESULT_TABLES
from tnuos_pipeline.schemas.workings import FLEET
from tnuos_pipeline.store.results import Results

_STAGES = ("initial", "final")
_GUIDE = (
    "Totals has each station's wider charge under each method, as live formulas.",
    "The sheets with yellow tabs hold the inputs. Change a blue figure on yellow, such as a "
    "tariff, and the totals follow.",
    "Black figures are formulas. Grey figures come from the pipeline and do not recalculate.",
    "ALFs averages the load factors. Baseline has a row for every station; Original and WACM1 "
    "have rows for multi-technology stations only, as the rest pay the baseline.",
    "A technology's load factors are on its own capacity, and ALFs multiplies them by the sum of "
    "CAP over TEC. A station's are on the TEC that it held at the time, and do not move with TEC.",
    "A final charge is blank while it waits for winter peaks.",
    "Other charges lists local, interlink and short-term charges under the billed method. A "
    "blank there is not known; it is not zero.",
    "Dictionary describes every column of the CSV, Parquet and DuckDB results.",
)


def _about(book: Book, results: Results) -> None:
    title = f"Generator TNUoS charges, {results.year}, billed under {METHOD_NAMES[results.billed]}"
    sheet = Sheet(book, "About", {"description": (title, PLAIN)})
    if results.manifest["synthetic_example"]:
        sheet.add(
            description=(
                "This is the built-in example: the stations are invented and their output is "
                "synthetic."
            )
        )
    if drafted := results(FLEET)["drafted"].sum():
        stations = counted(int(drafted), "station")
        sheet.add(description=f"These are estimates: the details of {stations} are drafted.")
    settings = [f"{name} = {as_set(value)}" for name, value in settings_in_force(results).items()]
    for lines in (_GUIDE, ["The formulas follow these settings.", *settings], ATTRIBUTIONS):
        for line in lines:
            sheet.add(description=line)
        sheet.add()


def _totals(sheet: Sheet, inputs: InputSheets, methods: dict[Method, MethodSheet]) -> None:
    amounts: dict[str, list[float | None]] = {
        f"{m}_{stage}": [] for stage in _STAGES for m in Method
    }
    for station in inputs.rows.results(FLEET).iter_rows(named=True):
        placed, cells = inputs.add_station(station), {}
        for bill in inputs.rows.all(charges.STATION_CHARGES, station["station"]):
            method = Method(bill["method"])
            if method is Method.BASELINE or station["multi_technology"]:
                source, rows = methods[method].sheet, methods[method].add_station(station, placed)
            for stage in _STAGES:
                cells[f"{method}_{stage}"] = Formula(
                    _sum_if_known(source.cells(stage, rows), len(rows), stage),
                    bill[f"wider_{stage}_gbp"],
                )
                amounts[f"{method}_{stage}"].append(bill[f"wider_{stage}_gbp"])
        sheet.add(station=station["station"], **cells)
    every = range(2, sheet.next_row)
    if every:
        sums = {
            key: Formula(
                _sum_if_known(sheet.span(key, every), len(every), key), total_or_blank(values)
            )
            for key, values in amounts.items()
        }
        sheet.add()
        sheet.add(station="All stations", **sums)


def _sum_if_known(cells: str, count: int, column: str) -> str:
    return (
        f'IF(COUNT({cells})={count},SUM({cells}),"")'
        if column.endswith("final")
        else f"SUM({cells})"
    )


def _other_charges(book: Book, results: Results) -> None:
    figures = {
        "item": ("For", PLAIN),
        "capacity_mw": ("Capacity MW", MW),
        "tariff_gbp_per_kw": ("Tariff £/kW", FACTOR),
        "initial_gbp": ("Initial", MONEY),
        "final_gbp": ("Final", MONEY),
        "rule": ("Rule", PLAIN),
    }
    sheet = Sheet(book, "Other charges", STATION | {"category": ("Charge", PLAIN)} | figures)
    for line in results(charges.CHARGE_LINES).filter("billed").iter_rows(named=True):
        if Charge(line["kind"]).group != "wider":
            sheet.add(
                station=line["station"],
                category=CHARGE_NAMES[line["kind"]],
                **{key: line[key] for key in figures},
            )


def _dictionary(book: Book) -> None:
    headings = {
        "table": "Table",
        "column": "Column",
        "kind": "Type",
        "blank": "May be blank",
        "description": "Meaning",
    }
    sheet = Sheet(book, "Dictionary", {key: (heading, PLAIN) for key, heading in headings.items()})
    for table in RESULT_TABLES:
        sheet.add(table=table.name, description=table.description)
        for column in table.columns:
            sheet.add(
                table=table.name,
                column=column.name,
                kind=column.kind.name.lower().replace("_", " "),
                blank="yes" if column.optional else "no",
                description=column.description,
            )


def workbook_bytes(results: Results) -> bytes:
    with Workbook(content := io.BytesIO(), {"in_memory": True}) as workbook:
        book = Book(workbook)
        _about(book, results)
        headings = {
            f"{method}_{stage}": (f"{METHOD_NAMES[method]}, {stage} wider charge", MONEY)
            for stage in _STAGES
            for method in Method
        }
        totals = Sheet(book, "Totals", STATION | headings)
        inputs = InputSheets(book, StationRows(results))
        _totals(totals, inputs, {method: MethodSheet(book, method, inputs) for method in Method})
        _other_charges(book, results)
        _dictionary(book)
    return content.getvalue()
