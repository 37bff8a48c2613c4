-- One row for each BM Unit with output in a data year that falls outside its station's dates,
-- with the most that the unit could have made in that year.

WITH left_out AS (
    SELECT
        station, bm_unit, data_year, output_mwh,
        CASE WHEN tec_mw = 0 THEN 'on days with no TEC' ELSE 'before it was commissioned' END
            AS reason
    FROM unit_days
    WHERE NOT operates AND output_mwh > 0
    UNION ALL
    SELECT station, bm_unit, data_year, output_mwh, 'outside its appendix_c dates'
    FROM unlisted_output
    JOIN (SELECT DISTINCT station, bm_unit FROM appendix_c) USING (bm_unit)
    SEMI JOIN fleet USING (station)
    WHERE output_mwh > 0
),

units AS (SELECT bm_unit, max(max_capacity_mw) AS unit_mw FROM appendix_c GROUP BY bm_unit)

SELECT
    station, bm_unit, data_year,
    fsum(output_mwh) AS output_mwh,
    unit_mw * year_periods / 2 AS possible_mwh,
    string_agg(DISTINCT reason, ' or ' ORDER BY reason) AS reason
FROM left_out JOIN units USING (bm_unit) JOIN data_years USING (data_year)
GROUP BY station, bm_unit, data_year, unit_mw, year_periods
ORDER BY data_year, station, bm_unit
