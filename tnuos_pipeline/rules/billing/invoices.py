"""The twelve monthly invoices and the year-end statement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.money import gbp, to_penny, total
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.billing.customers import customers_of
from tnuos_pipeline.rules.billing.so_far import Liability, YearTables, monthly_liabilities
from tnuos_pipeline.schemas.billing import INVOICES_TO_PASTE, MONTHLY_INVOICES, RECONCILIATION
from tnuos_pipeline.schemas.records import Placed, records_by
from tnuos_pipeline.schemas.stage import Made, Step, stage
from tnuos_pipeline.schemas.table import Row, row_by, rows_by


@dataclass(frozen=True)
class Invoiced(Placed):
    """What was really billed for a month."""

    station: str
    month: date
    amount_gbp: float


@dataclass(frozen=True)
class Invoice:
    month: date
    tec_so_far_mw: float
    liability_gbp: float
    paid_before_gbp: float
    months_remaining: int
    invoice_gbp: float
    calculated_gbp: float
    as_invoiced: bool


def twelve_invoices(
    liabilities: Sequence[Liability],
    billed: Sequence[Invoiced],
    year: ChargingYear,
    found: Findings,
) -> list[Invoice]:
    """(Liability so far, less paid so far) over months remaining [NESO].

    Where `invoiced` gives what was really billed, that is what was paid [ours].
    """
    given = {each.month: each for each in billed}
    paid, invoices = 0.0, list[Invoice]()
    for (month, _), owed in zip(year.months, liabilities, strict=True):
        remaining = len(liabilities) - len(invoices)
        amount = calculated = to_penny(total([owed.gbp, -paid]) / remaining)
        if real := given.get(month):
            amount = to_penny(real.amount_gbp)
            if amount != calculated:
                found.warn(
                    "invoice_differs",
                    f"{gbp(amount)} was invoiced for {month:%Y-%m}, where {gbp(calculated)} is "
                    "calculated. Later months and the year-end balance make up the difference.",
                    at_stake_gbp=abs(total([amount, -calculated])),
                    **real.place,
                )
        invoices.append(
            Invoice(month, owed.tec_mw, owed.gbp, paid, remaining, amount, calculated, bool(real))
        )
        paid = total([paid, amount])
    return invoices


def invoice_rows(
    liabilities: Mapping[str, Sequence[Liability]],
    invoiced: pl.DataFrame,
    station_charges: pl.DataFrame,
    year: ChargingYear,
    found: Findings,
) -> list[Row]:
    billed = records_by(invoiced, Invoiced, "station")
    for station, months in billed.items():
        if station not in liabilities and (paid := total(each.amount_gbp for each in months)):
            found.warn(
                "invoiced_but_not_liable",
                f"It was invoiced {gbp(paid)}, but is not liable in {year}, so has no statement.",
                "Refund it, or correct its TEC or connection.",
                at_stake_gbp=abs(paid),
                **months[0].place,
            )
    bills = row_by(station_charges.filter("billed"), "station")
    return [
        vars(invoice) | {"station": station, "total_lacks": bills[station]["total_lacks"]}
        for station, owed in liabilities.items()
        for invoice in twelve_invoices(owed, billed.get(station, []), year, found)
    ]


def statement_rows(
    monthly_invoices: pl.DataFrame, station_charges: pl.DataFrame, customers: Mapping[str, str]
) -> list[Row]:
    invoices, rows = rows_by(monthly_invoices, "station"), []
    for bill in station_charges.filter("billed").iter_rows(named=True):
        station, final = bill["station"], bill["total_final_gbp"]
        invoiced = total(month["invoice_gbp"] for month in invoices[station])
        rows.append(
            {
                "station": station,
                "invoiced_gbp": invoiced,
                "final_gbp": final,
                "balance_gbp": None if final is None else total([final, -invoiced]),
                "total_lacks": bill["total_lacks"],
                "customer": customers[station],
            }
        )
    return rows


@stage(Step.BILLS, MONTHLY_INVOICES, INVOICES_TO_PASTE)
def make_invoices(
    tables: YearTables,
    invoiced: pl.DataFrame,
    station_charges: pl.DataFrame,
    billed: Method,
    year: ChargingYear,
    found: Findings,
) -> Made:
    rows = invoice_rows(monthly_liabilities(tables, billed), invoiced, station_charges, year, found)
    invoices = MONTHLY_INVOICES.frame(rows)
    return invoices, INVOICES_TO_PASTE.conform(invoices.rename({"invoice_gbp": "amount_gbp"}))


@stage(Step.BILLS, RECONCILIATION)
def reconcile(
    monthly_invoices: pl.DataFrame, station_charges: pl.DataFrame, fleet: pl.DataFrame
) -> pl.DataFrame:
    return RECONCILIATION.frame(
        statement_rows(monthly_invoices, station_charges, customers_of(fleet))
    )
