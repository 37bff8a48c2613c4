-- One row for each year and technology: initial wider charges under the billed method.
SELECT
    charging_year,
    item AS technology,
    count(DISTINCT station) AS stations,
    sum(initial_gbp) AS wider_initial_gbp
FROM charge_lines
WHERE billed AND starts_with(kind, 'wider_')
GROUP BY charging_year, item
ORDER BY charging_year, wider_initial_gbp DESC, technology
