"""Bills go to companies, each of which may own several stations."""

import polars as pl

from tnuos_pipeline.domain.money import total
from tnuos_pipeline.domain.names import name_key
from tnuos_pipeline.schemas.billing import CUSTOMER_STATEMENTS
from tnuos_pipeline.schemas.stage import Step, stage
from tnuos_pipeline.schemas.table import Row, rows_by


def customers_of(fleet: pl.DataFrame) -> dict[str, str]:
    """Spellings of one company are joined. A station with none is billed in its own name."""
    named = dict(fleet.select("station", customer=pl.coalesce("customer", "station")).iter_rows())
    spelling = {name_key(name): name for name in sorted(named.values())}
    return {station: spelling[name_key(name)] for station, name in named.items()}


def customer_months(monthly_invoices: pl.DataFrame, reconciliation: pl.DataFrame) -> list[Row]:
    billed = monthly_invoices.join(reconciliation.select("station", "customer"), on="station")
    return [
        {
            "customer": customer,
            "month": month,
            "invoice_gbp": total(row["invoice_gbp"] for row in rows),
            "stations": len(rows),
            "stations_lacking_charges": sum(row["total_lacks"] is not None for row in rows),
        }
        for (customer, month), rows in sorted(rows_by(billed, "customer", "month").items())
    ]


@stage(Step.BILLS, CUSTOMER_STATEMENTS)
def bill_customers(monthly_invoices: pl.DataFrame, reconciliation: pl.DataFrame) -> pl.DataFrame:
    return CUSTOMER_STATEMENTS.frame(customer_months(monthly_invoices, reconciliation))
