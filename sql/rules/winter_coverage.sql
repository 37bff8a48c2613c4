-- One row for each BM Unit that operates in the winter: how much of it has metered rows.
-- `winter` is one row: its first and last days.
SELECT
    station,
    bm_unit,
    sum(periods) AS operating_periods,
    sum(metered_periods) AS metered_periods,
    bool_or(idle) AS idle
FROM unit_days, winter
WHERE operates AND settlement_date BETWEEN winter.first_day AND winter.last_day
GROUP BY station, bm_unit
ORDER BY station, bm_unit
