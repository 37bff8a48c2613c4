"""Agreed shares, which replace the formula [242]."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, isclose

from tnuos_pipeline.domain.findings import Findings, fault
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.held import TecHeld
from tnuos_pipeline.rules.interlinks.links import Share
from tnuos_pipeline.schemas.records import Placed

_TYPED_SHARES_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Party(Placed):
    """A row of `interlink_shares`."""

    interlink: str
    from_year: ChargingYear
    station: str
    share: float
    to_year: ChargingYear | None = None
    initial_tec_mw: float | None = None
    basis: str | None = None


def in_force(parties: Sequence[Party], year: ChargingYear) -> list[Party]:
    """One with no end lasts until a later one begins, and does not come back [ours]."""
    begun = [party for party in parties if party.from_year <= year]
    lasting = [
        party
        for party in begun
        if (
            year <= party.to_year
            if party.to_year
            else all(other.from_year <= party.from_year for other in begun)
        )
    ]
    start = max((party.from_year for party in lasting), default=None)
    return [party for party in lasting if party.from_year == start]


def _check(parties: Sequence[Party], names: Sequence[str], year: ChargingYear) -> None:
    first = parties[0]
    if strangers := sorted({party.station for party in parties} - set(names)):
        raise fault(
            f"{listed(strangers)} has a share of {first.interlink} but is not joined to it.",
            f"Share it among {listed(names)}.",
            file=first.source_file,
            row=first.source_row,
        )
    whole = fsum(party.share for party in parties)
    if not isclose(whole, 1, abs_tol=_TYPED_SHARES_TOLERANCE):
        raise fault(
            f"The agreed shares of {first.interlink} from {first.from_year} sum to "
            f"{figure(whole)} in {year}, not 1.",
            "Correct the shares or their years.",
            file=first.source_file,
            row=first.source_row,
        )


def agreed_shares(
    parties: Sequence[Party],
    names: Sequence[str],
    fixed: ChargingYear,
    tec: TecHeld,
    parameters: Parameters,
    found: Findings,
) -> list[Share]:
    """Empty if no agreement is in force. A generator that it does not name has no share."""
    if not (current := in_force(parties, parameters.year)):
        return []
    _check(current, names, parameters.year)
    began, whole = current[0].from_year, fsum(party.share for party in current)
    named = {party.station: party for party in current}
    shares = []
    for name in names:
        party = named.get(name)
        given_mw = party.initial_tec_mw if party else None
        if party and given_mw and began < parameters.price_control_start:
            found.warn(
                "initial_tec_outdated",
                f"Its initial TEC on {party.interlink} dates from before "
                f"{parameters.price_control}, and is used as given.",
                "Give the agreement a to_year if it should have ended.",
                **party.place,
            )
        initial_mw = given_mw or tec.mw(name, fixed) or tec.mw(name, max(began, fixed))
        basis = f"agreed: {party.basis}" if party and party.basis else "agreed"
        share = party.share / whole if party else 0.0
        shares.append(Share(name, share, initial_mw, fixed, basis, began))
    return shares
