-- One row for each BM Unit and day in force at a liable station, with the capacity held that day.
-- A station operates on the days when it is commissioned and holds permanent TEC.
SELECT
    days.*,
    held.tec_mw,
    held.sttec_mw + held.ldtec_mw AS short_term_mw,
    held.tec_mw > 0 AND settlement_date >= coalesce(fleet.commissioned, settlement_date) AS operates
FROM daily_output AS days
JOIN fleet USING (station)
JOIN tec_periods AS held
    ON held.station = days.station AND settlement_date BETWEEN held.first_day AND held.last_day
