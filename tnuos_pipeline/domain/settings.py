"""The choices in `tnuos.toml`."""

from dataclasses import dataclass

from tnuos_pipeline.domain.kinds import (
    AlfBasis,
    Gaps,
    Grouping,
    InterlinkOption,
    MeteredUnit,
    Method,
    NegativeScope,
    Publication,
)

SETTINGS_FILE = "tnuos.toml"


@dataclass(frozen=True)
class Settings:
    method: Method | None = None
    original_alf_basis: AlfBasis = AlfBasis.STATION_TEC
    negative_scope: NegativeScope = NegativeScope.STATION
    gaps: Gaps = Gaps.STOP
    absent_is_zero: bool = False
    metered_unit: MeteredUnit = MeteredUnit.MWH
    publication: Publication | None = None
    interlink_option: InterlinkOption = InterlinkOption.RESTRICTED_AVAILABILITY
    interlink_firm_weight: float | None = None
    interlink_grouping: Grouping = Grouping.SEPARATE
    elexon_url: str = "https://data.elexon.co.uk/bmrs/api/v1"
    neso_url: str = "https://api.neso.energy"
