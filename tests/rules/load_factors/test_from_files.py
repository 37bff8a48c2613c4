"""The load factor rules behind the real readers and engine. CCGT's generic ALF is NESO's 0.4154."""

import polars as pl

from tests.support import between


def test_a_part_year_is_blended_with_the_packaged_generic(folder):
    # 90 days of 2024/25, less the 2 periods lost on 30 March: w = 4318 / 17520.
    folder.station(commissioned="2025-01-01").energy("T_A-1", 2024, 45)
    assert folder.run().alf() == 0.455212


def test_years_with_no_files_stop_the_run(folder):
    assert "A: Half-hourly data is missing in 2020/21" in folder.station().faults()


def test_with_absent_is_zero_any_units_row_covers_it_but_fpn_does_not(folder):
    folder.station(commissioned="2024-04-01").settings("absent_is_zero = true")
    folder.energy("T_A-1", 2024, 20, only=~between("2024-06-01", "2024-06-30"))
    folder.energy("T_A-1", 2024, 0, "fpn")
    assert "1,440 periods" in folder.faults()
    folder.energy("T_STRANGER-1", 2024, 1)
    figures = folder.run()
    assert figures.alf() == 0.399308  # (0.4 × (1 - 1440 / 17520) + 2 × 0.4154) / 3
    assert "is missing" not in figures.said("warning")


def test_output_far_above_capacity_names_its_file(folder):
    mwh = pl.when(between("2024-06-01", "2024-06-04")).then(76.0).otherwise(20.0)
    folder.station(commissioned="2024-04-01").energy("T_A-1", 2024, mwh)
    assert "metered/T_A-1-2024.parquet: A: T_A-1 has metered output above" in folder.faults()
