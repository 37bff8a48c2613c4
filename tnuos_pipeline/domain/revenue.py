"""The lines of NESO's table of revenue from generation."""

from enum import StrEnum


class Element(StrEnum):
    CHARGING_BASE = "Charging base"
    PEAK = "Peak"
    SHARED = "Year Round Shared"
    NOT_SHARED = "Year Round Not Shared"
    ONSHORE_CIRCUIT = "Onshore local circuit"
    ONSHORE_SUBSTATION = "Onshore local substation"
    OFFSHORE_LOCAL = "Offshore local"
    ADJUSTMENT = "Adjustment"
    TOTAL = "Total"

    @property
    def unit(self) -> str:
        return "GW" if self is Element.CHARGING_BASE else "GBP m"
