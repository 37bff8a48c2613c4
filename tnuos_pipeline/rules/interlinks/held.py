"""Shares that a final publication holds for the rest of the price control [ours]."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose

from tnuos_pipeline.domain.findings import Findings, InputError
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import listed, name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.interlinks.agreements import Party, in_force
from tnuos_pipeline.rules.interlinks.links import Interlink, Share, ends
from tnuos_pipeline.schemas.charges import INTERLINK_CHARGES
from tnuos_pipeline.schemas.records import records_by
from tnuos_pipeline.schemas.stage import Final


@dataclass(frozen=True)
class Published:
    """One interlink's shares in one final."""

    final: str
    year: ChargingYear
    shares: Sequence[Share]


def published_shares(finals: Sequence[Final]) -> dict[str, list[Published]]:
    """By the interlink's name key, oldest first."""
    published: dict[str, list[Published]] = {}
    for final in finals:
        for name, shares in records_by(final.tables[INTERLINK_CHARGES], Share, "interlink").items():
            published.setdefault(name_key(name), []).append(
                Published(final.name, final.year, shares)
            )
    return published


def _still_holds(
    published: Published, group: Sequence[Interlink], parties: Sequence[Party], year: ChargingYear
) -> bool:
    """Until an agreement begins or ends in a later year, or an interlink joins the pool."""
    began = any(published.year < party.from_year <= year for party in parties)
    agreed_from = published.shares[0].agreed_from
    lasting = {party.from_year for party in in_force(parties, year)}
    ended = published.year < year and any(
        party.from_year == agreed_from and agreed_from not in lasting for party in parties
    )
    # An agreement that has come and gone leaves the formula's published shares in place.
    replaced = began and (bool(lasting) or agreed_from is not None)
    joined = any(published.year < link.first_year for link in group)
    return not (replaced or ended or joined)


def _same(held: Sequence[Share], today: Sequence[Share]) -> bool:
    return all(
        isclose(one.share, other.share, rel_tol=1e-12)
        and isclose(one.initial_tec_mw, other.initial_tec_mw, rel_tol=1e-12)
        for one, other in zip(held, today, strict=True)
    )


def held_shares(
    finals: Sequence[Published],
    group: Sequence[Interlink],
    parties: Sequence[Party],
    year: ChargingYear,
    today: Sequence[Share] | InputError,
) -> Published | None:
    """The published shares under today's spelling, if they hold and are not today's."""
    names = ends(group)
    for published in finals:
        by_key = {name_key(share.station): share for share in published.shares}
        if by_key.keys() != set(map(name_key, names)):
            continue
        if _still_holds(published, group, parties, year):
            basis = f"published in {published.final}"
            shares = [replace(by_key[name_key(n)], station=n, basis=basis) for n in names]
            same = not isinstance(today, InputError) and _same(shares, today)
            return None if same else replace(published, shares=shares)
    return None


def warn_held(
    link: Interlink,
    held: Published,
    today: Sequence[Share] | InputError,
    at_stake_gbp: float | None,
    found: Findings,
) -> None:
    now = "cannot give shares"
    if not isinstance(today, InputError):
        now = "give " + listed(
            f"{each.station} {figure(each.share)} on {figure(each.initial_tec_mw)} MW"
            for each in today
        )
    found.warn(
        "shares_held",
        f"The shares of {link.interlink} stay as published in {held.final}; today's inputs {now}.",
        f"To correct the publication, run {held.year} with --reopen and publish again.",
        at_stake_gbp=at_stake_gbp,
    )


def check_published_links(
    finals: Sequence[Final], links: Sequence[Interlink], found: Findings
) -> None:
    """A renamed interlink or generator would otherwise lose its shares in silence."""
    today = {name_key(link.interlink): set(map(name_key, ends([link]))) for link in links}
    for final in finals[-1:]:
        for name, shares in records_by(final.tables[INTERLINK_CHARGES], Share, "interlink").items():
            then = {name_key(share.station) for share in shares}
            if name_key(name) not in today or not today[name_key(name)] <= then:
                found.warn(
                    "published_interlink_changed",
                    f"{name} was shared among {listed(share.station for share in shares)} in "
                    f"{final.name}. It is no longer listed with those ends, so those shares are "
                    "not held.",
                    "If it or a station has only been renamed, restore the name.",
                )
