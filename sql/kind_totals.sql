-- One row for each year and kind of charge, under the billed method.
SELECT
    charging_year,
    kind,
    sum(initial_gbp) AS initial_gbp,
    count(*) - count(initial_gbp) AS blank_lines
FROM charge_lines
WHERE billed
GROUP BY charging_year, kind
ORDER BY charging_year, kind
