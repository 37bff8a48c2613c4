-- One row for each year, BM Unit and span (a history year, or the year's own winter), worst first:
-- the part of its operating periods that each feed covers. Winter needs metered rows alone.
-- `needed` is false where no ALF is worked out from that history, or the winter is not over.
SELECT * FROM (
    SELECT
        charging_year,
        station,
        subject AS bm_unit,
        data_year AS span,
        operating_periods,
        metered_periods / operating_periods AS metered_coverage,
        fpn_periods / operating_periods AS fpn_coverage,
        least(coverage, metered_coverage + fpn_coverage) AS coverage,
        (charging_year, station) IN (
            SELECT (charging_year, station)
            FROM load_factors
            WHERE level <> 'unit' AND treatment <> 'not used: ALF not calculated'
        ) AS needed
    FROM load_factors
    WHERE level = 'unit' AND operating_periods > 0
    UNION ALL
    SELECT
        charging_year,
        station,
        bm_unit,
        'winter',
        operating_periods,
        metered_periods / operating_periods,
        NULL,
        metered_periods / operating_periods,
        charging_year IN (
            SELECT charging_year FROM chargeable_capacity WHERE uncovered_periods IS NOT NULL
        )
    FROM winter_coverage
)
ORDER BY
    charging_year, needed DESC, coverage, least(metered_coverage, fpn_coverage), station, bm_unit, span
