"""Interlink charges: shares fixed for a price control, agreed, or held as published [242]."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import fsum, isclose

import polars as pl

from tnuos_pipeline.domain.findings import Findings, InputError, fault, place_of
from tnuos_pipeline.domain.kinds import Grouping, InterlinkOption
from tnuos_pipeline.domain.money import KW_PER_MW, charge, figure, pounds, to_penny, total
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.domain.parameters import Parameters
from tnuos_pipeline.domain.settings import Settings
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.capacity.tec import highest_tec
from tnuos_pipeline.rules.interlinks import options
from tnuos_pipeline.rules.local.ofto import fixing_year
from tnuos_pipeline.schemas import inputs, workings
from tnuos_pipeline.schemas.charges import INTERLINK_CHARGES, INTERLINK_OPTIONS
from tnuos_pipeline.schemas.table import Row, Tables, row_by, rows_by

AlfsInYear = Callable[[ChargingYear, Collection[str]], Mapping[str, float]]
_TYPED_SHARES_TOLERANCE = 1e-5


@dataclass(frozen=True)
class HeldShares:
    """The `interlink_charges` of a final publication in this price control."""

    publication: str
    year: ChargingYear
    charges: pl.DataFrame


def earlier_fixing_years(first_years: Sequence[str], parameters: Parameters) -> list[ChargingYear]:
    years = {fixing_year(first, parameters) for first in first_years}
    return sorted(year for year in years if year < parameters.year)


def history_needed(first_years: Sequence[str], parameters: Parameters) -> list[ChargingYear]:
    """The data years behind a year's own ALFs, and behind those that fix its interlinks."""
    years = (*earlier_fixing_years(first_years, parameters), parameters.year)
    return sorted({old for year in years for old in year.history})


def _ends(links: Sequence[Row]) -> list[str]:
    return sorted({link[end] for link in links for end in ("station_a", "station_b")})


def sharing_groups(links: Sequence[Row], grouping: Grouping) -> list[list[Row]]:
    """Each interlink alone, or pooled with all those that it connects to."""
    groups: list[list[Row]] = []
    for link in links:
        joined = [
            group
            for group in groups
            if grouping is Grouping.POOLED and set(_ends(group)) & set(_ends([link]))
        ]
        groups = [group for group in groups if group not in joined]
        groups.append([*(each for group in joined for each in group), link])
    return groups


class InterlinkCharges:
    def __init__(
        self,
        tables: Tables,
        parameters: Parameters,
        settings: Settings,
        alfs_in: AlfsInYear,
        held: Sequence[HeldShares],
        found: Findings,
    ) -> None:
        self.parameters, self.year, self.settings = parameters, parameters.year, settings
        self.alfs_in, self.held, self.found = alfs_in, held, found
        self.links = tables(inputs.INTERLINKS).to_dicts()
        self.revenues = row_by(tables(inputs.INTERLINK_REVENUE), "interlink", "charging_year")
        self.agreements = rows_by(tables(inputs.INTERLINK_SHARES), "interlink")
        self.stations = row_by(tables(inputs.STATIONS), "station")
        self.periods = rows_by(tables(workings.TEC_PERIODS), "station")
        self.liable = set(tables(workings.FLEET)["station"])

    def calculate(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """`interlink_charges` and `interlink_options`."""
        active = [
            link for link in self.links if ChargingYear.parse(link["first_year"]) <= self.year
        ]
        charges: list[Row] = []
        compared: list[Row] = []
        in_use = sharing_groups(active, self.settings.interlink_grouping)
        others = (g for each in Grouping for g in sharing_groups(active, each) if g not in in_use)
        for group in (*in_use, *others):
            # A station that is missing here is at fault, and has been reported.
            if all(station in self.stations for station in _ends(group)):
                self._add_group(group, group in in_use, charges, compared)
        return (
            INTERLINK_CHARGES.frame(charges).sort(INTERLINK_CHARGES.key),
            INTERLINK_OPTIONS.frame(compared).sort(INTERLINK_OPTIONS.key),
        )

    def _tec_mw(self, station: str, year: ChargingYear) -> float:
        return highest_tec(self.periods.get(station, []), year.first_day, year.last_day)

    def _add_group(
        self, group: list[Row], in_use: bool, charges: list[Row], compared: list[Row]
    ) -> None:
        # A pool is fixed afresh when a new interlink joins it [ours].
        fixed = max(fixing_year(link["first_year"], self.parameters) for link in group)
        comparison, formula = self._compare(group, fixed)
        grouping = Grouping.POOLED if len(group) > 1 else Grouping.SEPARATE
        for link in group:
            whose = {"interlink": link["interlink"], "grouping": grouping, "in_use": in_use}
            compared += [row | whose for row in comparison]
            if in_use:
                with self.found.collecting():
                    charges += self._charges(link, self._shares(link, _ends(group), fixed, formula))

    def _shares(
        self, link: Row, names: list[str], fixed: ChargingYear, formula: list[Row] | InputError
    ) -> list[Row]:
        agreed = self._agreed(link, names, fixed)
        shares = self._held(link, names, agreed, agreed or formula) or agreed or formula
        if isinstance(shares, InputError):
            raise shares
        return shares

    def _compare(
        self, group: list[Row], fixed: ChargingYear
    ) -> tuple[list[Row], list[Row] | InputError]:
        """Every option's shares, and the billed option's, or the fault if those are needed."""
        names, billed = _ends(group), self.settings.interlink_option
        failure = None
        alfs: Mapping[str, float] = {}
        try:
            alfs = self.alfs_in(fixed, [name for name in names if self._tec_mw(name, fixed)])
        except InputError as error:
            failure = error if billed in options.NEEDS_ALFS else None
        generators = [
            options.Generator(
                name,
                self._tec_mw(name, fixed),
                alfs.get(name),
                self.stations[name]["main_circuit_mw"],
            )
            for name in names
        ]
        links = [options.Link((k["station_a"], k["station_b"]), k["capacity_mw"]) for k in group]
        rows = [vars(generator) | {"fixing_year": fixed} for generator in generators]
        weight = self.settings.interlink_firm_weight
        for option in InterlinkOption:
            with suppress(options.UndefinedOptionError):
                shares = options.shares_of(options.measures(option, generators, links, weight))
                for row, share in zip(rows, shares, strict=True):
                    row[f"share_{option}"] = share
        try:
            for row, value in zip(
                rows, options.measures(billed, generators, links, weight), strict=True
            ):
                row["measure"] = value
        except options.UndefinedOptionError as why:
            return rows, failure or fault(
                f"Option {billed} is undefined for {listed(k['interlink'] for k in group)} in "
                f"{fixed}: {why}.",
                "Supply what is missing, choose another interlink_option, or give agreed shares "
                "in interlink_shares.",
                **place_of(group[0]),
            )
        basis = f"option {billed}" + (", pooled" if len(group) > 1 else "")
        return rows, [
            row | {"share": row[f"share_{billed}"], "initial_tec_mw": row["tec_mw"], "basis": basis}
            for row in rows
        ]

    def _agreed(self, link: Row, names: list[str], fixed: ChargingYear) -> list[Row] | None:
        year = str(self.year)
        current = [
            row
            for row in self.agreements.get(link["interlink"], [])
            if row["from_year"] <= year <= (row["to_year"] or year)
        ]
        if not current:
            return None
        start = max(row["from_year"] for row in current)
        parties = {row["station"]: row for row in current if row["from_year"] == start}
        whole = fsum(row["share"] for row in parties.values())
        place = {**place_of(next(iter(parties.values()))), "station": None}
        if strangers := sorted(parties.keys() - set(names)):
            raise fault(
                f"{listed(strangers)} has a share of {link['interlink']} but is not joined to it.",
                f"Share it among {listed(names)}.",
                **place,
            )
        if not isclose(whole, 1, abs_tol=_TYPED_SHARES_TOLERANCE):
            raise fault(
                f"The agreed shares of {link['interlink']} from {start} sum to {figure(whole)} in "
                f"{year}, not 1.",
                "Correct the shares or their years.",
                **place,
            )
        began = ChargingYear.parse(start)
        rows = []
        for name in names:
            party = parties.get(name, {"share": 0.0, "initial_tec_mw": None, "basis": None})
            if party["initial_tec_mw"] and began < self.parameters.price_control_start:
                self.found.warn(
                    "initial_tec_outdated",
                    f"Its initial TEC on {link['interlink']} dates from before "
                    f"{self.parameters.price_control}, and is used as given.",
                    "Give the agreement a to_year if it should have ended.",
                    **place_of(party),
                )
            initial_mw = (
                party["initial_tec_mw"]
                or self._tec_mw(name, fixed)
                or self._tec_mw(name, max(began, fixed))
            )
            rows.append(
                {
                    "station": name,
                    "share": party["share"] / whole,
                    "initial_tec_mw": initial_mw,
                    "fixing_year": fixed,
                    "agreed_from": start,
                    "basis": f"agreed: {party['basis']}" if party["basis"] else "agreed",
                }
            )
        return rows

    def _held(
        self, link: Row, names: list[str], agreed: list[Row] | None, today: list[Row] | InputError
    ) -> list[Row] | None:
        """Published shares hold until an agreement begins or ends, or the pool changes."""
        start = agreed[0]["agreed_from"] if agreed else None
        for held in self.held:
            rows = held.charges.filter(pl.col("interlink") == link["interlink"]).to_dicts()
            if [row["station"] for row in rows] != names or (start and start > str(held.year)):
                continue
            if held.year < self.year and self._changed_since(link, held.year, rows[0], names):
                continue
            if isinstance(today, InputError):
                now = "cannot give shares"
            elif all(
                isclose(new[column], old[column], rel_tol=1e-12)
                for new, old in zip(today, rows, strict=True)
                for column in ("share", "initial_tec_mw")
            ):
                return None
            else:
                now = "give " + listed(
                    f"{r['station']} {figure(r['share'])} on {figure(r['initial_tec_mw'])} MW"
                    for r in today
                )
            self.found.warn(
                "shares_held",
                f"The shares of {link['interlink']} stay as published in {held.publication}; "
                f"today's inputs {now}.",
                f"To correct the publication, run {held.year} with --reopen and publish again.",
            )
            return [row | {"basis": f"published in {held.publication}"} for row in rows]
        return None

    def _changed_since(
        self, link: Row, then: ChargingYear, published: Row, names: list[str]
    ) -> bool:
        ended = any(
            row["from_year"] == published["agreed_from"]
            and (row["to_year"] or "9") < str(self.year)
            for row in self.agreements.get(link["interlink"], [])
        )
        joined = self.settings.interlink_grouping is Grouping.POOLED and any(
            then < ChargingYear.parse(other["first_year"]) <= self.year
            and other["station_a"] in names
            for other in self.links
        )
        return ended or joined

    def _charges(self, link: Row, shares: list[Row]) -> list[Row]:
        name = link["interlink"]
        if (name, str(self.year)) not in self.revenues:
            raise fault(
                f"{name} has no revenue for {self.year}.",
                "Add a row to interlink_revenue.",
                **place_of(link),
            )
        revenue = self.revenues[name, str(self.year)]["revenue_gbp"]
        rows = []
        for row in shares:
            station, share = row["station"], row["share"]
            tec_mw = self._tec_mw(station, self.year)
            if share and (not row["initial_tec_mw"] or (tec_mw and station not in self.liable)):
                raise fault(
                    f"{station} has a share of {name}, but "
                    + (
                        "is not liable."
                        if row["initial_tec_mw"]
                        else f"no TEC in {row['fixing_year']}."
                    ),
                    "Correct its TEC or first_year, or give agreed shares and initial_tec_mw in "
                    "interlink_shares.",
                    **place_of(link),
                )
            # On initial TEC, so that one generator's change never moves the other's charge.
            tariff = share * revenue / (row["initial_tec_mw"] * KW_PER_MW) if share else 0.0
            rows.append(
                row
                | {
                    "tariff_gbp_per_kw": tariff,
                    "tec_mw": tec_mw,
                    "charge_gbp": charge(tec_mw, tariff),
                }
            )
        over = total([*(row["charge_gbp"] for row in rows), -to_penny(revenue)])
        if abs(over) > 0.01 * len(rows):
            self.found.note(
                "interlink_recovery",
                f"{name} {'over' if over > 0 else 'under'}-recovers its revenue by "
                f"{pounds(abs(over))}, as TEC has changed since its shares were fixed.",
            )
        totals = {"interlink": name, "revenue_gbp": revenue, "over_recovery_gbp": over}
        return [row | totals for row in rows]
