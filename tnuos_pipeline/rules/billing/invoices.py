"""The twelve monthly invoices and the year-end statement."""

from collections.abc import Mapping

import polars as pl

from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.money import charge, to_penny, total
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.rules.billing.charge_lines import Account, short_term_lines
from tnuos_pipeline.rules.capacity.tec import highest_tec
from tnuos_pipeline.schemas.charges import MONTHLY_INVOICES, RECONCILIATION
from tnuos_pipeline.schemas.table import Row, row_by, rows_by


def _liability_on(account: Account, tec_mw: float, method: Method) -> float:
    """Reworked, not scaled: WACM1's caps make a charge other than proportional to TEC."""
    wider = (each.total_gbp for each in account.priced.at_tec(tec_mw).charges(method))
    return total([*wider, *(charge(tec_mw, tariff) for tariff in account.flat_tariffs())])


def _invoices(
    account: Account, lines: list[Row], method: Method, parameters: Parameters
) -> list[Row]:
    """(Liability on the highest TEC so far, less paid so far) over months remaining [NESO]."""
    year = parameters.year
    books = any(period["sttec_mw"] or period["ldtec_mw"] for period in account.periods)
    on_tec: dict[float, float] = {}
    paid, rows = 0.0, []
    for remaining, (first, last) in zip(range(12, 0, -1), year.months, strict=True):
        tec_mw = highest_tec(account.periods, year.first_day, last)
        if tec_mw not in on_tec:
            on_tec[tec_mw] = _liability_on(account, tec_mw, method)
        # Short-term capacity joins the liability as it is held [ours].
        held = short_term_lines(account, lines, method, parameters, last) if books else []
        known = (line["initial_gbp"] for line in held if line["initial_gbp"] is not None)
        liability = total([on_tec[tec_mw], *known])
        invoice = to_penny(total([liability, -paid]) / remaining)
        rows.append(
            {
                "month": first,
                "tec_so_far_mw": tec_mw,
                "liability_gbp": liability,
                "paid_before_gbp": paid,
                "months_remaining": remaining,
                "invoice_gbp": invoice,
            }
        )
        paid = total([paid, invoice])
    return rows


def invoices_and_statements(
    fleet: Mapping[str, Account],
    lines: pl.DataFrame,
    totals: pl.DataFrame,
    method: Method,
    parameters: Parameters,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`monthly_invoices` and `reconciliation`."""
    billed_lines = rows_by(lines.filter("billed"), "station")
    invoices, statements = [], []
    for name, bill in row_by(totals.filter("billed"), "station").items():
        whose = {"station": name, "total_lacks": bill["total_lacks"]}
        months = _invoices(fleet[name], billed_lines[name], method, parameters)
        invoices += [month | whose for month in months]
        invoiced, final = total(month["invoice_gbp"] for month in months), bill["total_final_gbp"]
        balance = None if final is None else total([final, -invoiced])
        statements.append(
            whose | {"invoiced_gbp": invoiced, "final_gbp": final, "balance_gbp": balance}
        )
    return MONTHLY_INVOICES.frame(invoices), RECONCILIATION.frame(statements)
