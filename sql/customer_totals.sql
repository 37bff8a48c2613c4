-- One row for each year and customer, under the billed method. A station with no customer, as in
-- all results of release 1.0.0, is billed in its own name. A final total or balance is NULL while
-- any of its stations' is not known.
SELECT
    charging_year,
    coalesce(reconciliation.customer, station) AS customer,
    count(*) AS stations,
    sum(tec_mw) AS tec_mw,
    sum(wider_initial_gbp) AS wider_initial_gbp,
    sum(total_initial_gbp) AS total_initial_gbp,
    sum(invoiced_gbp) AS invoiced_gbp,
    CASE WHEN count(final_gbp) = count(*) THEN sum(final_gbp) END AS total_final_gbp,
    CASE WHEN count(balance_gbp) = count(*) THEN sum(balance_gbp) END AS balance_gbp,
    count(station_charges.total_lacks) AS stations_lacking_charges,
    count(*) - count(final_gbp) AS stations_awaiting_winter
FROM station_charges JOIN reconciliation USING (charging_year, station)
WHERE billed
GROUP BY charging_year, coalesce(reconciliation.customer, station)
ORDER BY charging_year, total_initial_gbp DESC, customer
