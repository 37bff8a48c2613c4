import pytest

from tests.offshore import LINKS, SHARES, measured_pair, offshore, pair, revenue, shares
from tests.support import TARIFFS, TEC


def test_a_later_year_works_out_the_fixing_year_by_itself(folder):
    figures = measured_pair(folder).run(2027)
    assert figures.alf() == 0.4
    assert shares(figures) == [0.457627, 0.542373]


def test_missing_history_for_the_fixing_year_names_that_year(folder):
    (measured_pair(folder).path / "metered/T_A-1-2020.parquet").unlink()
    assert "In 2026/27, which fixes interlink shares: Half-hourly data is missing" in folder.faults(
        2027
    )
    folder.settings('interlink_option = "ii"')
    figures = folder.run(2027)
    assert shares(figures) == [0.428571, 0.571429]
    assert figures.one("interlink_options", station="A")["share_viii"] is None


def test_the_fixing_years_tariffs_have_no_bearing_on_a_later_year(folder):
    before = pair(folder).year_run(2025).digest
    folder.add("wider_tariffs.csv", TARIFFS, "2024/25,3,1,1,1,1", "2024/25,4,oops,1,1,1")
    assert "oops" in folder.faults(2024)
    assert shares(folder.run(2025)) == [0.457627, 0.542373]
    assert folder.year_run(2025).digest == before


def test_an_opt_out_and_a_later_opt_in(folder):
    pair(folder).write(
        "interlink_shares.csv", SHARES, "AB,2024/25,A,0,2024/25", "AB,2024/25,B,1,2024/25"
    )
    assert [row["charge_gbp"] for row in folder.run(2024).rows("interlink_charges")] == [0, 750_000]
    assert folder.run(2025).bill()["interlink_gbp"] == 343_220.34


def test_agreed_shares_keep_their_initial_tec(folder):
    pair(folder).write("interlink_shares.csv", SHARES, "AB,2024/25,A,0.4,,100", "AB,2024/25,B,60%")
    assert [row["charge_gbp"] for row in folder.run(2025).rows("interlink_charges")] == [
        270_000,
        450_000,
    ]


def test_agreed_shares_must_sum_to_one(folder):
    pair(folder).write("interlink_shares.csv", SHARES, "AB,2024/25,A,0.4", "AB,2024/25,B,0.5")
    assert "sum to 0.9" in folder.faults()


def test_an_undefined_option_is_a_fault_if_billed_and_otherwise_blank(folder):
    pair(folder).add("tec.csv", TEC, "A,2020-01-01,100")
    assert folder.run().one("interlink_options", station="A")["share_v"] is None
    folder.settings('interlink_option = "v"')
    assert "every generator's measure is 0" in folder.faults()


def test_a_closed_station_leaves_an_under_recovery(folder):
    pair(folder).add("tec.csv", TEC, "B,2025-04-01,0")
    assert (
        folder.run(2025).one("interlink_charges", station="A")["over_recovery_gbp"] == -406_779.66
    )


@pytest.fixture
def chain(folder):
    """Mean output is 50, 40 and 30 MW; spare main capacity is 50, 10 and 70 MW."""
    for name, alf, circuit in (("A", 0.5, 100), ("B", 0.4, 50), ("C", 0.3, 100)):
        offshore(folder, name, 100, alf, circuit)
    folder.write("interlinks.csv", LINKS, "AB,A,B,60,2026/27", "BC,B,C,25,2026/27")
    revenue(folder, "AB", 700_000)
    revenue(folder, "BC", 300_000)
    return folder


def test_separate_interlinks_are_each_split_between_their_ends(chain):
    figures = chain.run()
    assert shares(figures) == [0.2, 0.8]  # 10 and 40 MW
    assert figures.bill("B")["interlink_gbp"] == 774_285.71  # and 25/35 of the other
    pooled = figures.rows("interlink_options", interlink="AB", grouping="pooled", in_use=False)
    assert [row["share_viii"] for row in pooled] == [0.35, 0.4, 0.25]


def test_a_pool_shares_all_revenue_by_maximum_flow(chain):
    """A reaches 10 + 25; B reaches 50 + 25 but needs 40; C reaches 25."""
    chain.settings('interlink_grouping = "pooled"')
    figures = chain.run()
    assert [figures.bill(name)["interlink_gbp"] for name in "ABC"] == [350_000, 400_000, 250_000]
    assert (
        figures.one("interlink_options", interlink="AB", station="A", in_use=True)["share_iii"]
        is None
    )
