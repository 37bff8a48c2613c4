"""`tnuos quote`"""

import json
from argparse import Namespace
from dataclasses import asdict

from tnuos_pipeline import api
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.money import figure, pounds
from tnuos_pipeline.reports.charts import bar_chart
from tnuos_pipeline.reports.explain_wider import wider_working
from tnuos_pipeline.reports.terminal import aligned, step_lines
from tnuos_pipeline.reports.working import METHOD_NAMES, Step

_BAR_CHARACTERS = 18


def _describe(quoted: api.Quote) -> str:
    site = quoted.site
    plants = ", ".join(
        f"{p.technology} {figure(p.max_capacity_mw)} MW at ALF {figure(p.alf)}" for p in site.plants
    )
    return (
        f"TEC {figure(site.tec_mw)} MW: {plants}. The baseline charges it as {site.predominant} "
        f"at ALF {figure(site.alf)}."
    )


def _print_one(quoted: api.Quote) -> None:
    site, steps = quoted.site, []
    plants = {str(plant.technology): vars(plant) for plant in site.plants}
    for method in Method if site.multi_technology else [Method.BASELINE]:
        steps.append(
            step := Step(METHOD_NAMES[method] if site.multi_technology else "Every method")
        )
        charged = [vars(each) for each in quoted.charges[method]]
        wider_working(step, charged, plants, vars(quoted.tariff), method, site.tec_mw)
    print(*step_lines(steps), "", sep="\n")
    rows = (
        (method, pounds(gbp), f"{gbp / site.tec_mw / 1000:.6f}")
        for method, gbp in quoted.wider_gbp.items()
    )
    print(aligned((f"Zone {quoted.zone}", "Wider charge", "£/kW of TEC"), rows))


def _print_all(quotes: list[api.Quote]) -> None:
    print()
    print(
        aligned(("Zone", *Method), ((q.zone, *map(pounds, q.wider_gbp.values())) for q in quotes))
    )
    amounts = [0.0, *(gbp for each in quotes for gbp in each.wider_gbp.values())]
    step = (max(amounts) - min(amounts)) / _BAR_CHARACTERS or 1
    left = round(-min(amounts) / step)

    def bar(gbp: float) -> str:
        marks = "#" * round(abs(gbp) / step)
        return f"{marks if gbp < 0 else '':>{left}}|{marks if gbp > 0 else ''}"

    print(f"\nEach # is {pounds(round(step, 2))} a year; left of the line is a credit.")
    print(aligned(("Zone", *Method), ((q.zone, *map(bar, q.wider_gbp.values())) for q in quotes)))


def _write_page(quotes: list[api.Quote], arguments: Namespace) -> None:
    from tnuos_pipeline.reports.pages import render

    rows = [(f"Zone {each.zone}", list(each.wider_gbp.values())) for each in quotes]
    chart = bar_chart("Initial wider charge", rows, list(METHOD_NAMES.values()))
    page = render(
        "quote.html", year=quotes[0].year, site=_describe(quotes[0]), chart=chart, quotes=quotes
    )
    arguments.html.write_text(page, encoding="utf-8")


def quote(arguments: Namespace) -> None:
    if arguments.zone is None and not arguments.all_zones:
        arguments.usage_error("give --zone or --all-zones")
    site = {
        "tec_mw": arguments.tec,
        "units": [api.Unit(*unit) for unit in arguments.unit],
        "year": arguments.year,
        "station_alf": arguments.station_alf,
        "predominant": arguments.predominant,
        "original_alf_basis": arguments.original_alf_basis or "station_tec",
    }
    quotes = (
        api.quote_all_zones(**site)
        if arguments.all_zones
        else [api.quote(zone=arguments.zone, **site)]
    )
    if arguments.html:
        _write_page(api.quote_all_zones(**site), arguments)
    if arguments.json:
        answers = [asdict(q) | {"year": str(q.year), "wider_gbp": q.wider_gbp} for q in quotes]
        print(json.dumps(answers if arguments.all_zones else answers[0], indent=1))
        return
    print(
        f"Initial wider charges on NESO's final {quotes[0].year} tariffs.\n{_describe(quotes[0])}"
    )
    if arguments.all_zones:
        _print_all(quotes)
    else:
        _print_one(quotes[0])
    print("\nLocal charges are extra. A negative charge is later reconciled on winter peaks.")
