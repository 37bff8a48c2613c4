"""The engine works out the fixing year for itself."""

from tests.offshore import measured_pair, pair, shares
from tests.support import TARIFFS


def test_a_later_year_works_out_the_fixing_year_by_itself_and_needs_its_history(folder):
    figures = measured_pair(folder).run(2027)
    assert figures.alf() == 0.4
    assert shares(figures) == [0.457627, 0.542373]
    (folder.path / "metered/T_A-1-2020.parquet").unlink()
    assert "In 2026/27, which fixes interlink shares: Half-hourly data" in folder.faults(2027)


def test_the_fixing_years_tariffs_have_no_bearing_on_a_later_year(folder):
    before = pair(folder).year_run(2025).digest
    folder.add("wider_tariffs.csv", TARIFFS, "2024/25,3,1,1,1,1", "2024/25,4,oops,1,1,1")
    assert "oops" in folder.faults(2024)
    assert shares(folder.run(2025)) == [0.457627, 0.542373]
    assert folder.year_run(2025).digest == before
