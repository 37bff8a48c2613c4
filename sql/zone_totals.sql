-- One row for each year and zone, under the billed method.
SELECT
    charging_year,
    zone,
    count(*) AS stations,
    sum(tec_mw) AS tec_mw,
    sum(wider_initial_gbp) AS wider_initial_gbp,
    sum(total_initial_gbp) AS total_initial_gbp,
    count(total_lacks) AS stations_lacking_charges
FROM station_charges
WHERE billed
GROUP BY charging_year, zone
ORDER BY charging_year, zone
