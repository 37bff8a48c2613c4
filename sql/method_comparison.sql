-- One row for each year and station: its initial wider charge under the three methods.
SELECT
    *,
    original_gbp - baseline_gbp AS original_change_gbp,
    wacm1_gbp - baseline_gbp AS wacm1_change_gbp
FROM (
    SELECT
        charging_year,
        station,
        sum(wider_initial_gbp) FILTER (method = 'baseline') AS baseline_gbp,
        sum(wider_initial_gbp) FILTER (method = 'original') AS original_gbp,
        sum(wider_initial_gbp) FILTER (method = 'wacm1') AS wacm1_gbp
    FROM station_charges
    GROUP BY charging_year, station
)
ORDER BY charging_year, station
