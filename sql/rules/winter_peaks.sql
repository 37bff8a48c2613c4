-- The three winter peaks of each station, and of each technology at a multi-technology station:
-- the highest, then the next two at least ten clear days from each one taken [NESO].
-- Ten clear days means dates 11 or more apart, and ties go to the earliest [ours].
-- `fleet` has only the stations whose winter is known.

WITH candidates AS MATERIALIZED (
    SELECT
        peaks.station, technology, settlement_date, settlement_period, metered_mw, fleet.tec_mw,
        coalesce(technology, '') AS subject,
        row_number() OVER (ORDER BY metered_mw DESC, settlement_date) AS place
    FROM daily_peaks AS peaks
    JOIN fleet USING (station)
    JOIN tec_periods AS held
        ON held.station = peaks.station AND settlement_date BETWEEN first_day AND last_day
    -- Only days on which the station holds TEC count [ours].
    WHERE held.tec_mw > 0 AND (technology IS NULL OR multi_technology)
),

first_peak AS (
    SELECT station, subject, min(place) AS place, arg_min(settlement_date, place) AS taken_on
    FROM candidates
    GROUP BY station, subject
),

clear_of_first AS (
    SELECT candidates.*
    FROM candidates JOIN first_peak USING (station, subject)
    WHERE abs(settlement_date - taken_on) > 10
),

second_peak AS (
    SELECT station, subject, min(place) AS place, arg_min(settlement_date, place) AS taken_on
    FROM clear_of_first
    GROUP BY station, subject
),

third_peak AS (
    SELECT min(clear_of_first.place) AS place
    FROM clear_of_first JOIN second_peak USING (station, subject)
    WHERE abs(settlement_date - taken_on) > 10
    GROUP BY station, subject
)

SELECT
    station, technology, settlement_date, settlement_period, metered_mw,
    -- A technology's peaks, like the station's, are capped at the station's TEC [NESO, ours].
    least(metered_mw, tec_mw) AS mw
FROM candidates
WHERE place IN (
    SELECT place FROM first_peak
    UNION ALL SELECT place FROM second_peak
    UNION ALL SELECT place FROM third_peak
)
ORDER BY station, subject, place
