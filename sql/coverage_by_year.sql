-- One row for each year and history year: how much of the stations' operating time has data.
SELECT
    charging_year,
    data_year,
    count(*) AS stations,
    count(*) FILTER (uncovered_periods > 0) AS stations_with_gaps,
    1 - sum(uncovered_periods) / sum(operating_periods) AS coverage
FROM load_factors
WHERE level = 'station' AND operating_periods > 0 AND (charging_year, station) IN (
    SELECT (charging_year, station)
    FROM load_factors
    WHERE level <> 'unit' AND treatment <> 'not used: ALF not calculated'
)
GROUP BY charging_year, data_year
ORDER BY charging_year, data_year
