-- One row for each year and history year: how much of the operating time has data, at stations
-- whose ALFs rest on it. A fleet's mean can hide a unit, so the worst is named, and gaps counted.
-- Results of release 1.0.0 have no figures for the two feeds.
SELECT
    charging_year,
    data_year,
    count(*) FILTER (level = 'station') AS stations,
    count(DISTINCT station) FILTER (covered < operating_periods) AS stations_with_gaps,
    1 - sum(uncovered_periods) FILTER (level = 'station')
        / sum(operating_periods) FILTER (level = 'station') AS coverage,
    count(*) FILTER (level = 'unit') AS units,
    count(*) FILTER (level = 'unit' AND covered < operating_periods) AS units_with_gaps,
    count(*) FILTER (least(metered_periods, fpn_periods) < covered) AS units_lacking_a_feed,
    sum(metered_periods) / sum(operating_periods) FILTER (level = 'unit') AS metered_coverage,
    sum(fpn_periods) / sum(operating_periods) FILTER (level = 'unit') AS fpn_coverage,
    first(subject ORDER BY covered / operating_periods, subject)
        FILTER (level = 'unit' AND covered < operating_periods) AS worst_unit,
    min(covered / operating_periods) FILTER (level = 'unit') AS worst_unit_coverage
FROM (
    -- A unit with no row all year is taken as idle, which is no gap to the rule but is one here.
    SELECT *, least(operating_periods - uncovered_periods, metered_periods + fpn_periods) AS covered
    FROM load_factors
)
WHERE level <> 'technology' AND operating_periods > 0 AND (charging_year, station) IN (
    SELECT (charging_year, station)
    FROM load_factors
    WHERE level <> 'unit' AND treatment <> 'not used: ALF not calculated'
)
GROUP BY charging_year, data_year
ORDER BY charging_year, data_year
