"""On NESO's 2026/27 tariffs, as the package has them."""

DETAILS = {"alf": 0.5, "voltage_kv": 400, "redundancy": "yes"}


def test_the_packaged_local_tariffs(folder):
    stations = {
        "A": {"substation": "Langage"},
        "B": {"substation": "MITS", "substation_tec_mw": 1320},
        "C": {"substation": "Foyers", "connection": "offshore", "offshore_generator": "beatrice"},
    }
    for name, more in stations.items():
        folder.station(name, units=[(f"T_{name}", "Coal", 100)], **DETAILS, **more)
    figures = folder.run()
    assert [figures.bill(name)["local_initial_gbp"] for name in stations] == [
        -15_602.40,  # 100 MW × (0.259397 - 0.415421)
        53_352.60,
        3_887_413.80,  # 100 MW × (10.338561 + 28.173956 + 0 + 0.361621)
    ]
