"""Publishers' tables that describe the fleet and the network, and set no tariff."""

from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.schemas import columns as c
from tnuos_pipeline.schemas.table import Table

_PUBLICATION = c.choice("publication", Publication, "Which of NESO's issues")

NESO_PROJECTS = Table(
    "neso_projects",
    "One row for each project in the workbook's table of charges for connection assets.",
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
