"""Small seeded fleets, with plant and TEC that change, to state invariants over."""

import os
import random
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import polars as pl

from tests.support import Folder, periods

SEEDS = range(int(os.environ.get("TNUOS_TEST_SEEDS", 12)))
TECHNOLOGIES = ("CCGT_CHP", "Battery", "Onshore_Wind", "Solar", "Hydro")
DATA_YEARS = (2022, 2023, 2024, 2026)
OPENED = date(2022, 4, 1)


@dataclass(frozen=True)
class Fleet:
    """Each table is a list of rows; `energy` is a frame for each feed."""

    stations: list
    appendix_c: list
    tec: list
    interlinks: list
    interlink_revenue: list
    energy: dict
    settings: dict = field(default_factory=dict)

    def but(self, **changes):
        return replace(self, **changes)

    def write(self, folder):
        for name in ("stations", "appendix_c", "tec", "interlinks", "interlink_revenue"):
            rows = pl.DataFrame(getattr(self, name), infer_schema_length=None)
            rows.write_csv(folder.path / f"{name}.csv")
        for feed, rows in self.energy.items():
            (folder.path / feed).mkdir(exist_ok=True)
            rows.write_parquet(folder.path / feed / "rows.parquet")
        folder.settings("", *(f"{key} = {value}" for key, value in self.settings.items()))
        return folder

    def run(self, root):
        """Runs at one root share a store, so that only what has changed is worked again."""
        folder = Folder(root) if not (root / "inputs").exists() else Folder.at(root)
        return self.write(folder).run()


def day_in(rng, first, last):
    return first + timedelta(days=rng.randrange((last - first).days + 1))


def day_of_the_year(rng):
    return day_in(rng, date(2026, 4, 2), date(2027, 3, 31))


def unit(station, name, technology, mw, first=None, last=None):
    return {
        "station": station,
        "bm_unit": name,
        "technology": technology,
        "max_capacity_mw": mw,
        "effective_from": first,
        "effective_to": last,
    }


def tec(station, first, mw, product="TEC", last=None):
    return {
        "station": station,
        "effective_from": first,
        "tec_mw": mw,
        "product": product,
        "effective_to": last,
    }


def _onshore(rng, name):
    """Three share a substation, whose TEC is near the step in its tariff."""
    station = {
        "station": name,
        "zone": rng.choice((1, 1, 2)),
        "commissioned": OPENED,
        "connection": "transmission",
        "substation": "Foyers",
        "voltage_kv": 400,
        "redundancy": "yes",
    }
    sizes = rng.sample(range(150, 400), rng.randint(1, 3))
    joins = [None, *(rng.choice((None, day_in(rng, OPENED, date(2027, 3, 1)))) for _ in sizes[1:])]
    units = [
        unit(name, f"T_{name[0]}-{n}", technology, mw, first)
        for n, (technology, mw, first) in enumerate(
            zip(rng.sample(TECHNOLOGIES, len(sizes)), sizes, joins, strict=True)
        )
    ]
    held = [tec(name, OPENED, rng.randint(400, 440))]
    if rng.random() < 0.5:
        held.append(tec(name, day_of_the_year(rng), rng.randint(400, 600)))
    if rng.random() < 0.4:
        first = day_of_the_year(rng)
        product = rng.choice(("STTEC", "LDTEC"))
        held.append(tec(name, first, 20, product, first + timedelta(days=rng.randint(7, 150))))
    return station, units, held


def _offshore(rng, name):
    mw = rng.randint(90, 130)
    station = {
        "station": name,
        "zone": 1,
        "commissioned": OPENED,
        "connection": "offshore",
        "main_circuit_mw": 140,
        "offshore_generator": "Barrow",
    }
    return station, [unit(name, f"T_{name[0]}-0", "Offshore_Wind", mw)], [tec(name, OPENED, mw)]


def energy_of(rng, units, most=0.3):
    """Each unit's level, from an import to `most` of its capacity, moves from day to day."""
    every = pl.concat(periods(start) for start in DATA_YEARS)
    return pl.concat(
        every.filter(pl.col("settlement_date") >= (row["effective_from"] or OPENED)).with_columns(
            bm_unit=pl.lit(row["bm_unit"]),
            mwh=((pl.col("settlement_date").dt.ordinal_day() * rng.randint(2, 90) % 97 - 5) / 97)
            * (most * row["max_capacity_mw"] / 2),
        )
        for row in units
    )


def random_fleet(seed):
    """With the random numbers to go on from."""
    rng = random.Random(seed)
    made = [_onshore(rng, name) for name in ("Ash Hill", "Birch Moor", "Cedar Vale")]
    made += [_offshore(rng, name) for name in ("Xen Bank", "Yew Bank")]
    units = [row for _, own, _ in made for row in own]
    link = {"interlink": "X to Y", "station_a": "Xen Bank", "station_b": "Yew Bank"}
    fleet = Fleet(
        stations=[station for station, _, _ in made],
        appendix_c=units,
        tec=[row for _, _, held in made for row in held],
        interlinks=[link | {"capacity_mw": 100, "first_year": "2026/27"}],
        interlink_revenue=[
            {"interlink": "X to Y", "charging_year": "2026/27", "revenue_gbp": 750_000}
        ],
        energy={feed: energy_of(rng, units) for feed in ("metered", "fpn")},
    )
    return fleet, rng


def bills(figures):
    """Each station's charges under every method, by a name that no respelling changes."""
    charged = {}
    for row in figures.rows("station_charges"):
        amounts = {name: value for name, value in row.items() if name.endswith("_gbp")}
        charged.setdefault("".join(row["station"].lower().split()), {})[row["method"]] = amounts
    return charged


def invoices(figures, before=date.max):
    rows = (row for row in figures.rows("monthly_invoices") if row["month"] < before)
    return {("".join(r["station"].lower().split()), r["month"]): r["invoice_gbp"] for r in rows}
