"""Sums that print themselves, with enough decimals for a reader's calculator to agree."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

from tnuos_pipeline.domain.money import KW_PER_MW, figure, pounds

# Decimal places, and what is added first. A recurring decimal that leads to exactly half a penny
# falls short at any length, so the last try rounds it up.
_PRECISIONS = ((6, 0.0), (8, 0.0), (10, 0.0), (12, 0.0), (10, 5e-11))
_OPERATIONS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "×": (2, operator.mul),
    "÷": (2, lambda one, other: one / other if other else float("inf")),
}
_WHOLE = 3


@dataclass(frozen=True, slots=True)
class Term:
    written: Callable[[int, float], tuple[str, float]]
    """At a precision: its text, and the value of that text."""
    binding: int = _WHOLE

    def _joined(self, symbol: str, other: "Term") -> "Term":
        binding, operation = _OPERATIONS[symbol]

        def written(places: int, nudge: float) -> tuple[str, float]:
            left, one = self.written(places, nudge)
            right, two = other.written(places, nudge)
            if self.binding < binding:
                left = f"({left})"
            if other.binding < binding + (symbol in "-÷") or (binding == 1 and right[0] == "-"):
                right = f"({right})"
            return f"{left} {symbol} {right}", operation(one, two)

        return Term(written, binding)

    def __add__(self, other: "Term") -> "Term":
        return self._joined("+", other)

    def __sub__(self, other: "Term") -> "Term":
        return self._joined("-", other)

    def __mul__(self, other: "Term") -> "Term":
        return self._joined("×", other)

    def __truediv__(self, other: "Term") -> "Term":
        return self._joined("÷", other)

    def giving(self, result: float, rounding: Callable[[float], float]) -> str:
        """Its text and an equals sign, at the fewest decimals that give the result."""
        wanted = rounding(result)
        for places, nudge in _PRECISIONS:
            text, value = self.written(places, nudge)
            if abs(value - wanted) < 1 and rounding(value) == wanted:
                return f"{text} ="
        return f"{self.written(*_PRECISIONS[0])[0]} ≈"


def per_kw(gbp_per_kw: float, places: int = 6) -> str:
    return f"{'-' if gbp_per_kw < 0 else ''}£{figure(abs(gbp_per_kw), places)}/kW"


def _figure(value: float, text: Callable[[float, int], str], scale: int = 1) -> Term:
    def written(places: int, nudge: float) -> tuple[str, float]:
        shown = round(value, places)
        if nudge and abs(value - shown) > abs(value) * 1e-15:
            shown = round(value + nudge, places)
        return text(shown, places), shown * scale

    return Term(written)


def number(value: float) -> Term:
    return _figure(value, figure)


def megawatts(value: float) -> Term:
    """Beside pounds, where it stands for so many kW."""
    return _figure(value, lambda mw, places: f"{figure(mw, places)} MW", KW_PER_MW)


def tariff(gbp_per_kw: float) -> Term:
    return _figure(gbp_per_kw, per_kw)


def money(gbp: float) -> Term:
    return Term(lambda places, nudge: (pounds(gbp), round(gbp, 2)))


def summed(terms: Iterable[Term]) -> Term:
    return reduce(operator.add, terms)


def lesser(first: Term, second: Term) -> Term:
    def written(places: int, nudge: float) -> tuple[str, float]:
        (left, one), (right, two) = first.written(places, nudge), second.written(places, nudge)
        return f"min({left}, {right})", min(one, two)

    return Term(written)
