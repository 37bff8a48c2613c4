"""Rounding, and the ways figures are written for people."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from math import fsum

KW_PER_MW = 1000
_PENNY = Decimal("0.01")
_MILLIONTH = Decimal("0.000001")


def _half_up(value: float, step: Decimal) -> float:
    # Fifteen digits shed binary noise, so that an exact half rounds up, as in a spreadsheet.
    return float(Decimal(f"{value:.15g}").quantize(step, ROUND_HALF_UP)) + 0.0


def to_penny(pounds: float) -> float:
    """Halves go away from zero, so a credit mirrors the equal charge."""
    return _half_up(pounds, _PENNY)


def six_places(value: float) -> float:
    """The precision at which NESO publishes ALFs and tariffs."""
    return _half_up(value, _MILLIONTH)


def charge(capacity_mw: float, tariff_gbp_per_kw: float) -> float:
    return to_penny(capacity_mw * KW_PER_MW * tariff_gbp_per_kw)


def total(amounts: Iterable[float]) -> float:
    """The exact sum of amounts that are already whole pennies."""
    return round(fsum(amounts), 2) + 0.0


def total_or_blank(amounts: Iterable[float | None]) -> float | None:
    known = []
    for amount in amounts:
        if amount is None:
            return None
        known.append(amount)
    return total(known)


def pounds(amount: float | None, *, signed: bool = False) -> str:
    if amount is None:
        return "not known"
    sign = "-" if amount < 0 else "+" if signed and amount > 0 else ""
    return f"{sign}£{abs(amount):,.2f}"


def gbp(amount: float) -> str:
    """For words that reach a CSV, where Excel would garble a pound sign."""
    return f"GBP {amount:,.2f}"


def figure(value: float | None, places: int = 6) -> str:
    """A number with thousands separators and no trailing zeros."""
    if value is None:
        return "not known"
    text = f"{round(value, places) + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text
