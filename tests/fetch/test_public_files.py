import json
from datetime import date

import pytest

from tests.operations.services import FILES, POINTS, REGISTER, SHAPES, WIDER, zone_shapes

HEADER, FINAL, DRAFT = FILES[WIDER].splitlines(keepends=True)


def issue(tec_mw, others=0):
    rows = "".join(f"B{n},b{n},10,0,\n" for n in range(others))
    return FILES[REGISTER].replace(",100,", f",{tec_mw},") + rows


def issues(fetch):
    return {name[13:-4]: text.decode() for name, text in fetch.files("tec-register-*").items()}


def test_every_issue_of_the_register_is_kept_once_under_its_date(fetch, services, clock):
    def publish(tec_mw, name, modified=None):
        services.files[REGISTER] = issue(tec_mw)
        services.file_name, services.modified = name, modified
        assert fetch() == ""

    publish(100, "tec-register-02-september-2025.csv")
    publish(100, "TEC%20Register%205%20September%202025.csv")
    publish(110, "tec-register-05-september-2025.csv", "2025-09-08T10:00:00.123")
    publish(120, "tec-register.csv", "2025-10-01T09:00:00")
    publish(130, "tec-register.csv")
    publish(140, "tec-register.csv")
    clock.today = date(2026, 6, 2)
    publish(140, "tec-register.csv")
    assert issues(fetch) == {
        "2025-09-02": issue(100),
        "2025-09-05": issue(100),
        "2025-09-08": issue(110),
        "2025-10-01": issue(120),
        "2026-06-01": issue(130),
        "2026-06-01-rev2": issue(140),
    }


def test_a_register_that_is_cut_short_is_not_kept(fetch, services):
    services.files[REGISTER] = issue(100, others=30)
    fetch()
    services.files[REGISTER] = issue(100, others=28)
    assert "is only the start of this issue, so is not saved" in fetch()
    services.file_name = "tec-register-2025-10-01.csv"
    assert fetch() == ""  # Two projects may well have closed.
    services.file_name, services.files[REGISTER] = "2025-11-01.csv", issue(100, others=9)
    assert "10 rows with MW connected, where tec_register/tec-register-2025-10-01.csv" in fetch()
    assert sorted(issues(fetch)) == ["2025-09-02", "2025-10-01"]


@pytest.mark.parametrize(
    ("answer", "kept", "codes"),
    [
        (DRAFT, [FINAL + DRAFT], ["download_poorer"]),
        (FINAL.replace(",5,", ",6,") + DRAFT, [FINAL.replace(",5,", ",6,") + DRAFT], []),
        (FINAL.replace("2027", "2028"), [FINAL + DRAFT, FINAL.replace("2027", "2028")], []),
    ],
    ids=["loses the final", "corrects it", "drops a year for another"],
)
def test_tariffs_that_the_portal_loses_are_kept(fetch, services, answer, kept, codes):
    fetch()
    services.files[WIDER] = HEADER + answer
    fetch()
    assert fetch.codes == codes
    assert set(fetch.files("*wider_tariffs*").values()) == {(HEADER + k).encode() for k in kept}


@pytest.mark.parametrize(("now_from", "kept"), [(3, [1]), (20, range(1, 20))])
def test_a_unit_that_leaves_elexons_list_keeps_its_ids(fetch, services, now_from, kept):
    """If it is in use, or if so many have left that the list must be cut short."""
    fetch.listing("GRID-A-1", first="2010-01-01", last="2010-01-01")
    services.units = [
        {"nationalGridBmUnit": f"GRID-A-{n}", "elexonBmUnit": f"T_A-{n}"} for n in range(1, 31)
    ]
    fetch()
    del services.units[: now_from - 1]
    assert fetch() == ""
    units = json.loads(fetch.files()["bm_units.json"])
    assert sorted(int(each["elexonBmUnit"][4:]) for each in units) == [*kept, *range(now_from, 31)]


def test_maps_are_fetched_once_and_never_swapped_for_less(fetch, folder, services):
    folder.write("reference/my points.csv", FILES[POINTS])
    fetch()
    services.files[SHAPES] = zone_shapes(1)
    assert fetch() == ""
    assert "has 1 zone shapes in place of 2" in fetch(refresh=True)
    assert fetch.files("*.geojson") == {"tnuos_generation_zones.geojson": FILES[SHAPES].encode()}
    assert not any(POINTS in path for path in services.asked)
