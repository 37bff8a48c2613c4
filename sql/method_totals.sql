-- One row for each year and method. A final total is NULL while any station's is not known.
SELECT
    charging_year,
    method,
    billed,
    count(*) AS stations,
    sum(tec_mw) AS tec_mw,
    sum(wider_initial_gbp) AS wider_initial_gbp,
    CASE WHEN count(wider_final_gbp) = count(*) THEN sum(wider_final_gbp) END AS wider_final_gbp,
    sum(total_initial_gbp) AS total_initial_gbp,
    CASE WHEN count(total_final_gbp) = count(*) THEN sum(total_final_gbp) END AS total_final_gbp,
    count(total_lacks) AS stations_lacking_charges,
    count(*) - count(total_final_gbp) AS stations_awaiting_winter
FROM station_charges
GROUP BY charging_year, method, billed
ORDER BY charging_year, method
