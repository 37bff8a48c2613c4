"""Fills the HTML templates. Everything that goes into one is escaped."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from tnuos_pipeline.domain.money import figure, pounds
from tnuos_pipeline.reports.working import METHOD_NAMES


def _millions(amount: float | None) -> str:
    if amount is None or abs(amount) < 1e6:
        return pounds(amount)
    return f"{'-' if amount < 0 else ''}£{abs(float(amount)) / 1e6:,.2f}m"


def render(template: str, **context: object) -> str:
    environment = Environment(
        loader=PackageLoader("tnuos_pipeline.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(pounds=pounds, figure=figure, millions=_millions)
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment.get_template(template).render(methods=METHOD_NAMES, **context)
