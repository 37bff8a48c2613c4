"""What must hold on any fleet, however its inputs thin out or change through the year."""

from datetime import date, timedelta

import polars as pl
import pytest

from tests.invariants.fleets import (
    OPENED,
    SEEDS,
    TECHNOLOGIES,
    bills,
    day_in,
    day_of_the_year,
    energy_of,
    invoices,
    random_fleet,
    tec,
    unit,
)
from tests.publishing import seal
from tests.support import Folder, slow
from tnuos_pipeline.domain.findings import InputError

pytestmark = [pytest.mark.parametrize("seed", SEEDS), slow]


def thinned(fleet, rng):
    """A few days, a season or everything, of one unit or of all, from one feed or both."""
    first = day_in(rng, OPENED, date(2027, 2, 28))
    last = first + timedelta(days=rng.choice((0, 2, 60, 400, 2000)))
    lost = pl.col("settlement_date").is_between(first, last)
    if rng.random() < 0.8:
        lost &= pl.col("bm_unit") == rng.choice(fleet.appendix_c)["bm_unit"]
    feeds = rng.choice((["metered"], ["fpn"], ["metered", "fpn"]))
    return fleet.but(energy=fleet.energy | {f: fleet.energy[f].filter(~lost) for f in feeds})


def said(figures):
    return {(row["station"], row["message"]) for row in figures.rows("findings")}


def test_lost_rows_never_move_a_bill_without_a_finding_that_names_the_station(seed, tmp_path):
    fleet, rng = random_fleet(seed)
    gaps = ("zero", "generic", "stop")[seed % 3]
    fleet = fleet.but(settings={"gaps": f'"{gaps}"', "absent_is_zero": str(seed % 4 == 3).lower()})
    whole, noticed = fleet.run(tmp_path), 0
    for _ in range(20):
        try:
            thin = thinned(fleet, rng).run(tmp_path)
        except InputError as stopped:
            assert all(fault.station for fault in stopped.faults)
            continue
        moved = {name for name, bill in bills(thin).items() if bill != bills(whole)[name]}
        about_data = (name for name, text in said(thin) - said(whole) if "by default" not in text)
        assert moved <= {"".join(name.lower().split()) for name in about_data if name}
        if (noticed := noticed + bool(moved)) == 2:
            break
    assert noticed


def later_rows(fleet, rng, day):
    """One change of each kind, at stations chosen by chance."""
    onshore = [row["station"] for row in fleet.stations[:3]]
    taken = {(row["station"], row["effective_from"]) for row in fleet.tec}
    more_tec = [
        tec(rng.choice(onshore), day, rng.randint(300, 900)),
        tec("Xen Bank", day, rng.randint(60, 139)),
        tec(rng.choice(onshore), day, 15, "STTEC", day + timedelta(days=27)),
    ]
    metered = rng.choice([row for row in fleet.appendix_c[:-2] if not row["effective_from"]])
    other = next(each for each in TECHNOLOGIES if each != metered["technology"])
    more_units = [
        unit(
            rng.choice(onshore),
            "T_NEW-1",
            rng.choice(TECHNOLOGIES),
            rng.randint(401, 700) + 0.5,
            day,
        ),
        unit(metered["station"], metered["bm_unit"], other, 10.25, day),
    ]
    return fleet.but(
        tec=fleet.tec + [row for row in more_tec if (row["station"], day) not in taken],
        appendix_c=fleet.appendix_c + more_units[: rng.randint(1, 2)],
    )


def test_a_later_row_never_moves_an_earlier_invoice(seed, tmp_path):
    fleet, rng = random_fleet(seed)
    history = rng.choice(("own_capacity", "daily_share"))
    method = rng.choice(("wacm1", "wacm1", "original", "baseline"))
    fleet = fleet.but(settings={"technology_history": f'"{history}"', "method": f'"{method}"'})
    day = day_in(rng, date(2026, 5, 1), date(2027, 3, 31))
    before, after = fleet.run(tmp_path), later_rows(fleet, rng, day).run(tmp_path)
    assert invoices(after, day.replace(day=1)) == invoices(before, day.replace(day=1))
    assert invoices(after) != invoices(before)


def test_with_unrevised_history_a_final_changes_no_charge(seed, tmp_path):
    fleet, rng = random_fleet(seed)
    seal(fleet.write(Folder(tmp_path / "sealed")))
    later = later_rows(fleet, rng, day_of_the_year(rng))
    # Interlink shares are held by design, and rest on the fixing year's TEC.
    later = later.but(tec=[r for r in later.tec if r["station"] != "Xen Bank" or r in fleet.tec])
    for inputs in (fleet, later):
        held, free = (inputs.run(tmp_path / name) for name in ("sealed", "open"))
        assert held.rows("alf_history", held_by="2026/27:final:1")
        assert (bills(held), invoices(held)) == (bills(free), invoices(free))
        assert not held.rows("findings", code="alf_held")


def respelt(rows, rng):
    def spelling(text):
        return rng.choice((text.upper(), text.lower(), text.replace(" ", "  "), f" {text} "))

    names = ("station", "station_a", "station_b", "interlink", "bm_unit", "technology")
    rows = [row | {name: spelling(row[name]) for name in names if name in row} for row in rows]
    return rng.sample(rows, len(rows))


def split(rows, rng):
    """Each row in two, at a day within it on which nothing else begins."""
    halves = []
    for row in rows:
        first, last = row["effective_from"] or OPENED, row["effective_to"] or date(2027, 3, 31)
        if row.get("product") == "TEC":
            starts = (r["effective_from"] for r in rows if r["station"] == row["station"])
            last = min((day - timedelta(days=1) for day in starts if day > first), default=last)
        if first >= last:
            halves.append(row)
            continue
        day = day_in(rng, first, last - timedelta(days=1))
        halves += [row | {"effective_to": day}, row | {"effective_from": day + timedelta(days=1)}]
    return halves


def test_respelling_reordering_or_splitting_rows_changes_nothing(seed, tmp_path):
    fleet, rng = random_fleet(seed)
    folder = fleet.write(Folder(tmp_path))
    tidy = folder.run()
    if seed % 2:
        seal(folder)
    untidy = fleet.but(
        stations=respelt(fleet.stations, rng),
        appendix_c=respelt(split(fleet.appendix_c, rng), rng),
        tec=respelt(split(fleet.tec, rng), rng),
        interlinks=respelt(fleet.interlinks, rng),
        interlink_revenue=respelt(fleet.interlink_revenue, rng),
    ).run(tmp_path)
    assert (bills(untidy), invoices(untidy)) == (bills(tidy), invoices(tidy))
    codes = (sorted(row["code"] for row in each.rows("findings")) for each in (tidy, untidy))
    assert next(codes) == next(codes)


def test_idle_plant_that_has_left_changes_no_charge(seed, tmp_path):
    fleet, rng = random_fleet(seed)
    gone = [
        unit(
            row["station"],
            f"T_OLD-{n}",
            rng.choice((*TECHNOLOGIES, "Coal")),
            rng.randint(50, 600),
            None,
            day_in(rng, OPENED, date(2026, 3, 31)),
        )
        for n, row in enumerate(fleet.stations)
    ]
    # A technology's own growth does scale its history, so the plant is of another.
    present = {(row["station"], row["technology"]) for row in fleet.appendix_c}
    gone = [row for row in gone if (row["station"], row["technology"]) not in present]
    idle = energy_of(rng, gone, most=0)
    with_it = fleet.but(
        appendix_c=fleet.appendix_c + gone,
        energy={feed: pl.concat([rows, idle]) for feed, rows in fleet.energy.items()},
    )
    assert gone
    assert bills(with_it.run(tmp_path)) == bills(fleet.run(tmp_path))


def test_wacm1s_shared_charge_does_not_depend_on_tec(seed, tmp_path):
    fleet, rng = random_fleet(seed)
    young = unit("Ash Hill", "T_YOUNG-1", "Tidal", 33, date(2026, 4, 1))
    fleet = fleet.but(appendix_c=[*fleet.appendix_c, young])
    more = fleet.but(tec=[*fleet.tec, tec("Ash Hill", date(2026, 4, 1), rng.randint(700, 1200))])
    shared = [
        [
            row["shared_gbp"]
            for row in each.run(tmp_path).rows(
                "technology_charges", station="Ash Hill", method="wacm1"
            )
        ]
        for each in (fleet, more)
    ]
    # An ALF is rounded to a millionth, which on 1,200 MW at £15/kW is up to £9 either way.
    assert shared[1] == pytest.approx(shared[0], abs=18)
    assert all(shared[0])
