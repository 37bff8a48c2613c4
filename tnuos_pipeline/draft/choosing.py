"""The stations that `--only` names."""

from collections.abc import Sequence

from tnuos_pipeline.domain.findings import Findings
from tnuos_pipeline.domain.money import figure
from tnuos_pipeline.domain.names import did_you_mean, name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.draft.fleet import Station
from tnuos_pipeline.draft.projects import Project
from tnuos_pipeline.draft.wording import name_of, without_brackets


def projects_called(text: str, projects: Sequence[Project]) -> list[Project]:
    """By a project's or customer's exact name, or else without words such as Wind Farm or Ltd."""
    name = name_of(text)

    def exactly(project: Project) -> bool:
        return project.is_called(text) or name_key(project.customer or "") == name_key(text)

    def nearly(project: Project) -> bool:
        own = name_of(without_brackets(project.name)), name_of(project.customer)
        return bool(name.place) and name in own

    tries = (
        [project for project in projects if (project.tec_mw > 0) == holding and fits(project)]
        for holding in (True, False)
        for fits in (exactly, nearly)
    )
    return next(filter(None, tries), [])


def chosen_stations(
    only: Sequence[str],
    stations: Sequence[Station],
    projects: Sequence[Project],
    year: ChargingYear,
) -> list[Station]:
    found, liable, chosen = Findings(), {station.project for station in stations}, set()
    for text in only:
        called = projects_called(text, projects)
        chosen.update(called)
        if not called:
            names = (name for p in liable for name in (p.name, p.customer) if name)
            found.error(
                f"No project or customer in the TEC register is called {text!r}.",
                f"{did_you_mean(text, names)}Put a name of several words in quotes.",
            )
        elif not liable.intersection(called):
            tec_mw = called[0].tec_mw
            why = f"is embedded, with only {figure(tec_mw)} MW" if tec_mw else "holds no TEC"
            found.error(
                f"{called[0].name!r} {why} in {year}, so pays no TNUoS.",
                "Leave it out, or choose another year.",
            )
    found.raise_errors()
    return [station for station in stations if station.project in chosen]
