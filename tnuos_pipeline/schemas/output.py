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
    _FEED_COLUMNS,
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
        c.count("covered_periods", "Those covered for the station", 0, 50),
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

OUTPUT_TABLES = (METERED_OUTPUT, FPN, DAILY_OUTPUT, DAILY_PEAKS)
