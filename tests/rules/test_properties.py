"""Seeded property tests of the identities, row order and the calendar."""

import calendar
import random
import shutil
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import Folder, result_files, slow
from tnuos_pipeline import Unit, quote
from tnuos_pipeline.domain.kinds import InterlinkOption, Technology
from tnuos_pipeline.domain.money import charge
from tnuos_pipeline.domain.years import ChargingYear, days_between, periods_in_day
from tnuos_pipeline.rules.interlinks import options
from tnuos_pipeline.rules.load_factors.alf import average_years
from tnuos_pipeline.sources.half_hourly.calendar import calendar as settlement_calendar
from tnuos_pipeline.sources.half_hourly.calendar import day_index

megawatts, fractions = st.floats(1, 3000), st.floats(0, 1)
mixes = st.dictionaries(
    st.sampled_from(Technology), st.tuples(megawatts, st.none() | fractions), min_size=1, max_size=5
)


@given(mixes, megawatts, st.integers(1, 27))
def test_capacities_never_pass_tec(mix, tec_mw, zone):
    units = [Unit(kind, *figures) for kind, figures in mix.items()]
    quoted = quote(zone=zone, tec_mw=tec_mw, units=units, predominant=units[0].technology)
    for charged in quoted.charges.values():
        assert sum(each.mtpstec_mw for each in charged) == pytest.approx(tec_mw)
        assert sum(each.mtpstecpk_mw for each in charged) <= tec_mw + 1e-9
        assert sum(each.mtpsecs_mw for each in charged) <= tec_mw + 1e-9
    assert len(mix) > 1 or len(set(quoted.wider_gbp.values())) == 1


@given(
    st.lists(st.tuples(megawatts, fractions, megawatts), min_size=2, max_size=4),
    megawatts,
    st.sampled_from(InterlinkOption),
)
def test_interlink_shares_sum_to_one_in_any_order(figures, capacity_mw, option):
    group = [options.Generator(str(n), *each) for n, each in enumerate(figures)]
    links = [options.Link((str(n), str(n + 1)), capacity_mw) for n in range(len(group) - 1)]
    try:
        shares = options.shares_of(options.measures(option, group, links, 0.3))
    except options.UndefinedOptionError:
        return
    assert min(shares) >= 0
    assert sum(shares) == pytest.approx(1)
    assert options.shares_of(options.measures(option, group[::-1], links[::-1], 0.3))[
        ::-1
    ] == pytest.approx(shares, abs=1e-6)


@given(st.lists(st.tuples(fractions, st.just(1.0) | st.floats(0.01, 1)), max_size=5), fractions)
def test_an_alf_lies_among_its_years_and_the_generic(years, generic):
    figures = [generic, *(factor for factor, _ in years)]
    average = average_years(years)
    alf = average.measured + average.generic_weight * generic
    assert min(figures) - 1e-9 <= alf <= max(figures) + 1e-9


@given(st.integers(1, 40_000), st.integers(-50_000_000, 50_000_000))
def test_a_charge_rounds_half_up_as_exact_decimals_would(tenths_mw, millionths):
    exact = (Decimal(tenths_mw) * 100 * millionths / 10**6).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert charge(tenths_mw / 10, millionths / 1e6) == float(exact)


@given(st.integers(2001, 2035))
def test_the_calendar(start):
    def last_sunday(year, month):
        return (end := date(year, month, 31)) - timedelta(days=(end.weekday() + 1) % 7)

    year = ChargingYear(start)
    lengths = {day: periods_in_day(day) for day in days_between(year.first_day, year.last_day)}
    assert {d: n for d, n in lengths.items() if n != 48} == {
        last_sunday(start, 10): 50,
        last_sunday(start + 1, 3): 46,
    }
    assert sum(lengths.values()) == year.period_count == 17_520 + 48 * calendar.isleap(start + 1)
    assert year.winter[1].day == 28 + calendar.isleap(start + 1)
    assert list(settlement_calendar().periods[day_index(year.first_day) :][: len(lengths)]) == list(
        lengths.values()
    )
    assert {
        ChargingYear.parse(text) for text in (str(year), year.slug, f"{start}/{start + 1}")
    } == {year}


@slow
def test_row_order_changes_no_figure(example, tmp_path):
    folder = Folder(tmp_path)
    shutil.copytree(example / "inputs", folder.path, dirs_exist_ok=True)
    for path in folder.path.rglob("*.csv"):
        header, *rows = path.read_text().splitlines()
        random.Random(1).shuffle(rows)
        path.write_text("\n".join([header, *rows]))
    for path in folder.path.rglob("*.parquet"):
        pl.read_parquet(path).sample(fraction=1, shuffle=True, seed=2).write_parquet(path)
    shuffled, ordered = (
        result_files(folder.save().folder),
        result_files(example / "store/results/2026-27"),
    )
    for name in shuffled.keys() - {"findings.csv", "wider_tariffs.csv"}:  # These cite row numbers.
        assert shuffled[name] == ordered[name], name
