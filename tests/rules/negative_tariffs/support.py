"""Zone 2 is -£10/kW for carbon plant at an ALF of 0.5. A winter has 5,760 periods."""

from tests.rules.support import Case

NESO_EXAMPLE = {"2026-11-19": 245.5, "2026-12-13": 250.3, "2027-02-06": 251.4}


def negative(peaks_mw=NESO_EXAMPLE, zone=2, over=True, **settings):
    """250 MW of TEC, which makes 2 MW but for its peaks."""
    case = Case(winter_is_over=over, **settings)
    case.station(tec=250, units=[("T_A-1", "Coal", 260)], zone=zone, alf=0.5)
    case.energy("T_A-1", 2026, 1)
    for day, mw in peaks_mw.items():
        case.energy("T_A-1", 2026, mw / 2, day, period=35)
    return case
