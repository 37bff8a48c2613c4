"""Fills the HTML templates. Everything that goes into one is escaped."""

import math
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from tnuos_pipeline.domain.attribution import ATTRIBUTIONS
from tnuos_pipeline.domain.money import figure, pounds
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.reports.working import CHARGE_NAMES, METHOD_NAMES


def millions(amount: float | None) -> str:
    if amount is None or abs(amount) < 1e6:
        return pounds(amount)
    return f"{'-' if amount < 0 else ''}£{abs(float(amount)) / 1e6:,.2f}m"


def percent(fraction: float | None) -> str:
    """100% means that nothing is missing, and 0% that nothing is there."""
    if fraction is None:
        return "not known"
    tenths = math.floor(round(fraction * 1000, 6))
    return "<0.1%" if fraction and not tenths else f"{tenths / 10:g}%"


def spaced(name: str) -> str:
    return name.replace("_", " ")


@cache
def _environment() -> Environment:
    """Shared, so that a template is compiled once for all the customers' statements."""
    environment = Environment(
        loader=PackageLoader("tnuos_pipeline.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        {each.__name__: each for each in (pounds, figure, counted, millions, percent, spaced)}
    )
    environment.globals.update(
        methods=METHOD_NAMES, charge_names=CHARGE_NAMES, attributions=ATTRIBUTIONS
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(**context)
