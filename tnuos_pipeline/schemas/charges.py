"""The charges, and the tables made from them."""

from tnuos_pipeline.domain.findings import Severity
from tnuos_pipeline.domain.kinds import Charge, Grouping, InterlinkOption
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Column, Table

_CAPACITY = ("technologies.max_capacity_mw", "fleet.tec_mw")
_ALFS = ("station_alfs.alf", "technology_alfs.alf")
_PEAKS = ("winter_peaks.mw", "chargeable_capacity.winter_peak_mw")
_INITIAL = "charge_lines.initial_gbp"
_FINAL = "charge_lines.final_gbp"
_KIND = c.choice("kind", Charge, "What is being charged for")


def _own(*columns: str) -> list[str]:
    return [f"technology_charges.{column}" for column in columns]


_LOCATIONAL = _own("peak_gbp", "shared_gbp", "not_shared_gbp")
_WIDER_PARTS = (
    c.capacity("mtpstec_mw", "Its share of TEC").using(*_CAPACITY),
    c.capacity("mtpstecpk_mw", "Capacity that pays the Peak tariff").using(*_CAPACITY),
    c.number("mtpsecs_mw", "Capacity that pays the Not Shared tariff").using(*_CAPACITY, *_ALFS),
    c.money("peak_gbp", "Peak part").using("wider_tariffs.peak", *_CAPACITY),
    c.money("shared_gbp", "Year Round Shared part").using(
        "wider_tariffs.year_round_shared", *_CAPACITY, *_ALFS
    ),
    c.money("not_shared_gbp", "Year Round Not Shared part").using(
        "wider_tariffs.year_round_not_shared", *_CAPACITY, *_ALFS
    ),
    c.money("adjustment_gbp", "Adjustment part").using("wider_tariffs.adjustment", *_CAPACITY),
)

TECHNOLOGY_CHARGES = Table(
    "technology_charges",
    "One row for each station, method and technology charged; the baseline charges only one. "
    "It shows how each wider charge is made up.",
    (
        c.STATION,
        c.METHOD,
        c.TECHNOLOGY,
        c.load_factor("alf", "The ALF in the Shared part").using(*_ALFS),
        c.load_factor("ealf", "The factor in the Not Shared part").using(*_ALFS),
        *_WIDER_PARTS,
        c.flag("reconciled", "Whether its final charge rests on winter peaks"),
        c.capacity("winter_peak_mw", "The peak capacity that replaces its CAP")
        .using(*_PEAKS)
        .or_blank,
        *(
            Column(
                f"final_{part.name}",
                part.kind,
                f"{part.description}, at year end; blank until known",
                optional=True,
                least=part.least,
                made_from=part.made_from + _PEAKS,
            )
            for part in _WIDER_PARTS
        ),
    ),
    key=("station", "method", "technology"),
    result=True,
)

STATION_TARIFFS = Table(
    "station_tariffs",
    "One row for each liable station. The wider tariffs of its zone, which every method prices.",
    (
        c.STATION,
        c.ZONE,
        c.tariff("peak", "Peak Security, £/kW"),
        c.tariff("year_round_shared", "Year Round Shared, £/kW"),
        c.tariff("year_round_not_shared", "Year Round Not Shared, £/kW"),
        c.tariff("adjustment", "Adjustment, £/kW"),
    ),
    key=("station",),
)

OFTO_TARIFFS = Table(
    "ofto_tariffs",
    "One row for each offshore generator whose tariffs are derived from its OFTO's costs. "
    "They stand in for NESO's published offshore tariffs.",
    (
        c.OFFSHORE_GENERATOR,
        c.year("fixing_year", "The year whose revenue and TEC set the tariffs"),
        c.money("fixing_revenue_gbp", "The OFTO's revenue in that year", 0),
        c.number("revenue_index", "This year's revenue over that").using(
            "ofto_revenue.revenue_gbp"
        ),
        c.number("security_factor", "1 for one circuit, else export capacity over TEC, capped"),
        c.tariff("substation_gbp_per_kw", "Offshore substation tariff"),
        c.tariff("circuit_gbp_per_kw", "Offshore circuit tariff"),
        c.tariff("etuos_gbp_per_kw", "Embedded transmission tariff"),
    ),
    key=("offshore_generator",),
    result=True,
)

LOCAL_TARIFFS = Table(
    "local_tariffs",
    "One row for each station and local tariff that it pays. "
    "It says which tariff applies, and where that comes from.",
    (
        c.STATION,
        _KIND,
        c.tariff("tariff_gbp_per_kw", "Blank where details are missing")
        .using(
            "substation_tariffs.tariff_gbp_per_kw",
            "circuit_tariffs.tariff_gbp_per_kw",
            "offshore_tariffs.circuit_gbp_per_kw",
            "ofto_tariffs.circuit_gbp_per_kw",
        )
        .or_blank,
        c.text("detail", "Which tariff, and where it comes from"),
    ),
    key=("station", "kind"),
    result=True,
)

_SHARE = c.fraction("share", "Its share of the revenue")
_FIXING_YEAR = c.year("fixing_year", "The year whose TEC and ALFs set the shares")

INTERLINK_CHARGES = Table(
    "interlink_charges",
    "One row for each interlink and generator that shares it. "
    "It is what each pays of the interlink's revenue.",
    (
        c.INTERLINK,
        c.STATION,
        _SHARE.using("station_alfs.alf", "interlinks.capacity_mw", "interlink_shares.share"),
        c.capacity("initial_tec_mw", "Its TEC when shares were fixed").using("tec_periods.tec_mw"),
        c.number("tariff_gbp_per_kw", "Share of revenue over initial TEC").using(
            "interlink_revenue.revenue_gbp", "interlink_shares.share", "tec_periods.tec_mw"
        ),
        c.TEC.using("fleet.tec_mw"),
        c.money("charge_gbp", "Tariff times TEC", 0).using(
            "interlink_revenue.revenue_gbp", "fleet.tec_mw"
        ),
        c.money("revenue_gbp", "The interlink's whole revenue this year", 0),
        c.money("over_recovery_gbp", "The interlink's charges less its revenue"),
        _FIXING_YEAR,
        c.year("agreed_from", "First year of the agreement, if shares are agreed").or_blank,
        c.text("basis", "Where the share comes from"),
    ),
    key=("interlink", "station"),
    result=True,
)

INTERLINK_OPTIONS = Table(
    "interlink_options",
    "One row for each interlink, generator and grouping: its share under each option. "
    "It shows what the choice of option is worth.",
    (
        c.INTERLINK,
        c.STATION,
        c.choice("grouping", Grouping, "Split between its ends, or over a connected group"),
        c.flag("in_use", "Whether this grouping is the one billed"),
        _FIXING_YEAR,
        c.capacity("tec_mw", "Its TEC in that year"),
        c.load_factor("alf", "Its ALF in that year").or_blank,
        c.capacity("main_circuit_mw", "Its own circuit to shore").or_blank,
        c.number("measure", "Its measure under the billed option").or_blank,
        *(
            c.fraction(f"share_{option}", f"Under option {option}; blank if undefined").or_blank
            for option in InterlinkOption
        ),
    ),
    key=("interlink", "grouping", "station"),
    result=True,
)

CHARGE_LINES = Table(
    "charge_lines",
    "One row for each charge, under each method. Every total is a sum of these.",
    (
        c.CHARGING_YEAR,
        c.STATION,
        c.METHOD,
        c.BILLED,
        _KIND,
        c.text("item", "The technology or interlink, where there are several").or_blank,
        c.number("capacity_mw", "Capacity charged, after any load factor").using(
            *_own("mtpstec_mw", "mtpstecpk_mw", "mtpsecs_mw", "alf"), "fleet.tec_mw"
        ),
        c.number("tariff_gbp_per_kw", "Tariff; blank where details are missing", None)
        .using("wider_tariffs.peak", "local_tariffs.tariff_gbp_per_kw")
        .or_blank,
        c.money("initial_gbp", "Billed in the year")
        .using(
            *_own("peak_gbp", "shared_gbp", "not_shared_gbp", "adjustment_gbp"),
            "local_tariffs.tariff_gbp_per_kw",
            "interlink_charges.charge_gbp",
        )
        .or_blank,
        c.number("final_capacity_mw", "Capacity charged at year end").using(_PEAKS[1]).or_blank,
        c.money("final_gbp", "Due at year end; blank until known")
        .using(*_own("final_peak_gbp", "final_shared_gbp", "final_not_shared_gbp"), _PEAKS[1])
        .or_blank,
        c.text("rule", "The rule applied, with its source mark"),
    ),
    key=("station", "method", "kind", "item"),
    result=True,
)

STATION_CHARGES = Table(
    "station_charges",
    "One row for each liable station and method. This is the year's bill.",
    (
        c.STATION,
        c.METHOD,
        c.BILLED,
        c.ZONE.using("fleet.zone"),
        c.TEC.using("fleet.tec_mw"),
        c.money("wider_initial_gbp", "Wider charge on TEC").using(_INITIAL),
        c.money("wider_final_gbp", "After reconciliation; blank until known")
        .using(_FINAL)
        .or_blank,
        c.money("interlink_gbp", "Offshore interlink charges").using(_INITIAL),
        c.money("local_initial_gbp", "Local charges; blank without details")
        .using(_INITIAL)
        .or_blank,
        c.money("local_final_gbp", "After reconciliation; blank until known")
        .using(_FINAL)
        .or_blank,
        c.money("short_term_gbp", "STTEC and LDTEC charges").using(_INITIAL).or_blank,
        c.money("total_initial_gbp", "Sum of the lines that have a tariff").using(_INITIAL),
        c.money("total_final_gbp", "The same at year end; blank until known")
        .using(_FINAL)
        .or_blank,
        c.text("total_lacks", "The charges that both totals leave out").or_blank,
    ),
    key=("station", "method"),
    result=True,
)

ADJUSTMENT_COMPARISON = Table(
    "adjustment_comparison",
    "One row for each method: the adjustment that keeps generators' charges at the limit. "
    "It shows what a change of method does to everyone else.",
    (
        c.METHOD,
        c.money("cap_gbp", "The limit, less the error margin"),
        c.money("wider_revenue_gbp", "Wider locational revenue under the method").using(
            *_LOCATIONAL
        ),
        c.money("pre_existing_local_gbp", "Local charges on pre-existing assets"),
        c.number("charging_base_gw", "Chargeable TEC"),
        c.number("adjustment_gbp_per_kw", "For comparison only; never billed", None, 0),
    ),
    key=("method",),
    result=True,
)

METHOD_IMPACT = Table(
    "method_impact",
    "One row for each liable station and method, with the adjustment reset to the limit. "
    "It shows who gains and who loses by a change of method.",
    (
        c.STATION,
        c.METHOD,
        c.money("locational_gbp", "Wider charge before the adjustment").using(*_LOCATIONAL),
        c.money("adjustment_gbp", "TEC times the method's adjustment").using(
            "fleet.tec_mw", "adjustment_inputs.output_twh"
        ),
        c.money("wider_gbp", "Their sum"),
        c.money("change_from_baseline_gbp", "Positive if the station pays more"),
    ),
    key=("station", "method"),
    result=True,
)

FINDINGS = Table(
    "findings",
    "One row for each warning or note. It lists what to look into before relying on the bills.",
    (
        c.choice("severity", Severity, "A warning may bear on a figure; a note informs"),
        c.STATION.or_blank,
        c.text("file", "The input concerned").or_blank,
        c.count("row", "Its row").or_blank,
        c.text("message", "What was found, and what to do"),
        c.text("code", "Its kind, which is the same in every release").or_blank,
        c.money("at_stake_gbp", "How far the other value would move the bill", 0).or_blank,
    ),
    result=True,
)
