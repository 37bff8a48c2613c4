"""What one year of half-hourly rows is reduced to."""

from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Table

_FEED_COLUMNS = (
    c.DATA_YEAR,
    c.STATION,
    c.BM_UNIT,
    c.count("periods", "Periods with a row, on days when the unit was in force"),
    c.number("energy_mwh", "Their signed sum", least=None),
    c.number("highest_mw", "The highest of them", least=None).or_blank,
    c.count("periods_over_capacity", "Those above 1.5 times Maximum Capacity"),
    c.count("periods_out_of_force", "Periods with output on other days, which are not counted"),
    c.text("source_file", "The file with the highest figure, where that is too high").or_blank,
)

METERED_OUTPUT = Table(
    "metered_output",
    "One row for each BM Unit in force: its metered rows in the data year. "
    "It shows up a feed that is thin or in the wrong unit.",
    (
        *_FEED_COLUMNS,
        c.count("periods_taken_as_zero", "With no row, in a feed that omits idle units"),
    ),
    key=("station", "bm_unit"),
)

FPN = Table(
    "fpn",
    "One row for each BM Unit in force: its FPN in the data year, integrated to MWh. "
    "It shows up a feed that is thin or doubled.",
    _FEED_COLUMNS,
    key=("station", "bm_unit"),
)

DAILY_OUTPUT = Table(
    "daily_output",
    "One row for each BM Unit and day in force. Load factors are sums of these days.",
    (
        c.STATION,
        c.BM_UNIT,
        c.SETTLEMENT_DATE,
        c.TECHNOLOGY.or_blank,
        c.number("max_capacity_mw", "Maximum Capacity that day"),
        c.number("output_mwh", "Sum over covered periods of the greatest of FPN, metered and 0"),
        c.count("periods", "Periods in the day", 46, 50),
        c.count("covered_periods", "Those covered for this unit, by either feed", 0, 50),
        c.count("metered_periods", "Those that the metered files cover", 0, 50),
        c.count("fpn_periods", "Those covered that have FPN", 0, 50),
        c.flag("idle", "Whether it has no row all year and is taken as idle"),
        c.number("station_output_mwh", "What it adds to its station, under `output_basis`"),
        c.number("technology_output_mwh", "What it adds to its technology, likewise"),
    ),
)

DAILY_PEAKS = Table(
    "daily_peaks",
    "One row for each winter day, for each station and each of its technologies. "
    "Winter peaks are chosen from these days.",
    (
        c.STATION,
        c.TECHNOLOGY.or_blank,
        c.SETTLEMENT_DATE,
        c.SETTLEMENT_PERIOD,
        c.number("metered_mw", "The day's highest metered output, floored at 0"),
        c.flag("in_force", "Whether it had a BM Unit in force"),
        c.count("covered_periods", "Periods that the metered files cover for the station", 0, 50),
    ),
)

UNLISTED_OUTPUT = Table(
    "unlisted_output",
    "One row for each listed BM Unit with output on days when Appendix C has it nowhere. It keeps "
    "a wrong date from losing output in silence.",
    (
        c.DATA_YEAR,
        c.BM_UNIT,
        c.number("output_mwh", "Its output on those days"),
        c.number("winter_mwh", "The part from November to February"),
    ),
    key=("bm_unit",),
)

OUTPUT_TABLES = (METERED_OUTPUT, FPN, DAILY_OUTPUT, DAILY_PEAKS, UNLISTED_OUTPUT)
