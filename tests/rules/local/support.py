"""An OFTO with £200m of assets and £20m of revenue, so each asset earns a tenth of its cost.

Its circuit is £10m over 500 MW, or £20/kW. Its substation is 2 + 1 + 10 - 0.5 = £12.50/kW.
"""

ASSETS = {
    "offshore_generator": "Far",
    "first_year": "2026/27",
    "circuit_cost_gbp": 100e6,
    "transformer_cost_gbp": 12e6,
    "switchgear_cost_gbp": 8e6,
    "platform_cost_gbp": 70e6,
    "other_cost_gbp": 10e6,
    "circuit_rating_mw": 500,
    "transformer_rating_mva": 600,
    "switchgear_rating_mva": 800,
    "platform_rating_mva": 700,
    "circuits": 1,
    "civils_discount_gbp_per_kw": 0.5,
}
REVENUE = {"2026/27": 20e6, "2027/28": 22e6}


def ofto(case, revenue=REVENUE, **changes):
    assets = ASSETS | changes
    for year, gbp in revenue.items():
        name = assets["offshore_generator"]
        case.add("ofto_revenue", offshore_generator=name, charging_year=year, revenue_gbp=gbp)
    return case.add("ofto_assets", assets)


def served(case, name="A", tec=400, generator="far", **more):
    return case.station(
        name, tec, alf=0.5, connection="offshore", offshore_generator=generator, **more
    )
