from tests.support import between


def test_the_winter_is_over_when_the_metered_files_reach_the_end_of_february(folder):
    folder.station(zone=2, alf=0.5)
    for last, final in (("2027-02-27", None), ("2027-02-28", -600_000)):  # 60 MW × -£10
        folder.energy("T_A-1", 2026, 30, only=between("2026-04-01", last))
        assert folder.run().bill()["wider_final_gbp"] == final
