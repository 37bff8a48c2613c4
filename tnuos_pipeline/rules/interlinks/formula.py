"""Shares by formula, from the TEC and ALFs of the fixing year [242]."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from tnuos_pipeline.domain.findings import Findings, InputError, Severity, fault
from tnuos_pipeline.domain.kinds import Grouping, InterlinkOption
from tnuos_pipeline.domain.names import listed, name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.rules.interlinks import options
from tnuos_pipeline.rules.interlinks.links import Interlink, Share
from tnuos_pipeline.rules.load_factors.gaps import DATA_CODES
from tnuos_pipeline.schemas.table import Row


@dataclass(frozen=True)
class InterlinkReading:
    interlink_option: InterlinkOption = InterlinkOption.RESTRICTED_AVAILABILITY
    interlink_firm_weight: float | None = None
    interlink_grouping: Grouping = Grouping.SEPARATE


@dataclass(frozen=True)
class YearAlfs:
    """A year's station ALFs, with what was found in working out an earlier year's."""

    alfs: Mapping[str, float]
    findings: Findings = field(default_factory=Findings)


@dataclass(frozen=True)
class Fixing:
    """A group of interlinks and its generators, as they stood in the fixing year."""

    year: ChargingYear
    group: Sequence[Interlink]
    generators: Sequence[options.Generator]
    alf_fault: InputError | None = None

    def measures(self, option: InterlinkOption, reading: InterlinkReading) -> list[float]:
        links = [options.Link((k.station_a, k.station_b), k.capacity_mw) for k in self.group]
        return options.measures(option, self.generators, links, reading.interlink_firm_weight)


def alfs_for(
    stations: Collection[str], year: ChargingYear, known: YearAlfs, found: Findings
) -> Mapping[str, float]:
    """Raises the faults of that year that touch these stations, and passes on its findings."""
    wanted = {name_key(name) for name in stations}
    relevant = Findings(
        # What is at stake there is another year's bill.
        replace(
            each,
            cause=f"In {year}, which fixes interlink shares: {each.cause}",
            doubt=None,
            at_stake_gbp=None,
        )
        for each in known.findings
        if (name_key(each.station) in wanted if each.station else each.severity is Severity.ERROR)
    )
    relevant.raise_errors()
    found.extend(
        each for each in relevant if each.severity is Severity.WARNING or each.code in DATA_CODES
    )
    for name in stations:
        if name not in known.alfs:
            raise fault(
                f"It is not liable in {year}, so has no ALF to fix an interlink's shares.",
                "Correct its connection, or give agreed shares.",
                station=name,
            )
    return known.alfs


def comparison(fixing: Fixing, reading: InterlinkReading) -> list[Row]:
    """Each generator's share under every option that is defined: its `interlink_options` row."""
    rows = [vars(generator) | {"fixing_year": fixing.year} for generator in fixing.generators]
    for option in InterlinkOption:
        with suppress(options.UndefinedOptionError):
            values = fixing.measures(option, reading)
            for row, value, share in zip(rows, values, options.shares_of(values), strict=True):
                row[f"share_{option}"] = share
                if option is reading.interlink_option:
                    row["measure"] = value
    return rows


def formula_shares(fixing: Fixing, reading: InterlinkReading) -> list[Share] | InputError:
    """The fault is returned, as it matters only if nothing is agreed or held."""
    option = reading.interlink_option
    try:
        shares = options.shares_of(fixing.measures(option, reading))
    except options.UndefinedOptionError as why:
        if fixing.alf_fault and option in options.NEEDS_ALFS:
            return fixing.alf_fault
        return fault(
            f"Option {option} is undefined for {listed(k.interlink for k in fixing.group)} in "
            f"{fixing.year}: {why}.",
            "Supply what is missing, choose another interlink_option, or give agreed shares in "
            "interlink_shares.",
            **fixing.group[0].place,
        )
    basis = f"option {option}" + (", pooled" if len(fixing.group) > 1 else "")
    return [
        Share(generator.station, share, generator.tec_mw, fixing.year, basis)
        for generator, share in zip(fixing.generators, shares, strict=True)
    ]
