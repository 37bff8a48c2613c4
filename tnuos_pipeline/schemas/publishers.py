"""NESO's tables that set no tariff, and the check of a fleet against them."""

from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.revenue import Element
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Column, Table

_PUBLICATION = c.choice("publication", Publication, "Which of NESO's issues")

NESO_PROJECTS = Table(
    "neso_projects",
    "One row for each project in the workbook's table of charges for connection assets. "
    "It gives NESO's own TEC, to check ours against.",
    (
        c.text("project", "The project's name there, usually the TEC register's"),
        c.capacity("tec_mw", "The TEC on which NESO charges it"),
        c.text("node", "Its substation, as a site code and a voltage digit").or_blank,
        c.tariff("substation_gbp_per_kw", "Its local substation tariff").or_blank,
        c.tariff("circuit_gbp_per_kw", "Its onshore circuits' tariffs, summed"),
        c.money("local_gbp", "NESO's charge for all of those assets"),
        _PUBLICATION,
        *c.SOURCE,
    ),
    key=("project",),
)

_ELEMENT = c.choice("element", Element, "A line of NESO's table of revenue from generation")


def _amount(name: str, description: str) -> Column:
    return c.number(name, description, least=None)


NESO_TOTALS = Table(
    "neso_totals",
    "One row for each element of NESO's revenue from generation, from its workbook. "
    "The national check sets the fleet against them.",
    (
        _ELEMENT,
        _amount("neso", "NESO's figure: GW for the charging base, else GBP m"),
        _amount("oftos_to_transfer", "Its share of the revenue of OFTOs yet to be appointed"),
        _PUBLICATION,
        *c.SOURCE,
    ),
    key=("element",),
)

NATIONAL_CHECK = Table(
    "national_check",
    "One row for each element of NESO's revenue from generation, when its workbook is there. "
    "It shows how near the whole fleet comes to NESO's forecast, and why it differs.",
    (
        _ELEMENT,
        _amount("ours", "This fleet's initial charges under the baseline").using(
            "technology_charges.peak_gbp", "local_tariffs.tariff_gbp_per_kw", "fleet.tec_mw"
        ),
        _amount("neso", "NESO's forecast").using("neso_totals.neso"),
        c.text("unit", "GW or GBP m, for every amount in the row"),
        _amount("difference", "Ours less NESO's"),
        _amount("difference_fraction", "That over NESO's").or_blank,
        c.flag("national", "Whether the fleet holds at least 90% of NESO's charging base"),
        _amount("unbuilt", "The part of ours from projects that have nothing connected"),
        _amount("on_generic_alfs", "The part of ours that rests on generic ALFs"),
        _amount(
            "due_to_unbuilt", "The difference, if NESO's smaller base leaves such projects out"
        ),
        _amount("due_to_oftos", "The difference from OFTOs that have no tariff yet"),
        _amount("unexplained", "The rest of the difference"),
        c.count("stations_blank", "Stations whose charge for it is blank, so is not in ours"),
        c.text("account", "The same in words"),
    ),
    key=("element",),
    result=True,
)
