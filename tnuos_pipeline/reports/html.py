"""`report.html`: one file that works offline."""

from tnuos_pipeline.domain.kinds import Charge, Method
from tnuos_pipeline.reports.charts import Chart, bar_chart
from tnuos_pipeline.reports.explain import Explainer
from tnuos_pipeline.reports.pages import render
from tnuos_pipeline.reports.working import CHARGE_NAMES, MARKS
from tnuos_pipeline.schemas import charges, workings
from tnuos_pipeline.schemas.inputs import WIDER_TARIFFS, tariff_origin
from tnuos_pipeline.schemas.table import Row, row_by
from tnuos_pipeline.store.database import run_queries
from tnuos_pipeline.store.results import Results

_QUERIES = (
    "method_totals",
    "method_comparison",
    "zone_totals",
    "technology_totals",
    "kind_totals",
    "coverage_by_year",
)
_QUERIED = (charges.STATION_CHARGES, charges.CHARGE_LINES, workings.LOAD_FACTORS)
_MOST_MOVERS = 16


def _movers_chart(title: str, changes: list[tuple[str, list[float]]]) -> Chart | None:
    moved = sorted((row for row in changes if any(row[1])), key=lambda row: -max(map(abs, row[1])))
    if len(moved) > _MOST_MOVERS:
        title += f" (largest {_MOST_MOVERS} of {len(moved)})"
    shown = sorted(moved[:_MOST_MOVERS], key=lambda row: -row[1][-1])
    return bar_chart(title, shown, ["Original", "WACM1"]) if shown else None


def _charts(results: Results, answers: dict[str, list[Row]]) -> dict[str, Chart | None]:
    def single(title: str, rows: list[tuple[str, float]]) -> Chart | None:
        return bar_chart(title, [(name, [value]) for name, value in rows]) if rows else None

    kinds = {row["kind"]: row["initial_gbp"] for row in answers["kind_totals"]}
    impact = row_by(results(charges.METHOD_IMPACT), "station", "method")
    return {
        "kinds": single(
            "Initial charges by kind",
            [(CHARGE_NAMES[kind], kinds[kind]) for kind in Charge if kinds.get(kind) is not None],
        ),
        "zones": single(
            "Wider charges by zone",
            [(f"Zone {row['zone']}", row["wider_initial_gbp"]) for row in answers["zone_totals"]],
        ),
        "technologies": single(
            "Wider charges by technology",
            [
                (row["technology"].replace("_", " "), row["wider_initial_gbp"])
                for row in answers["technology_totals"]
            ],
        ),
        "movers": _movers_chart(
            "Change from the baseline, on published tariffs",
            [
                (r["station"], [r["original_change_gbp"], r["wacm1_change_gbp"]])
                for r in answers["method_comparison"]
            ],
        ),
        "impact": _movers_chart(
            "Change from the baseline, with the adjustment reset",
            [
                (
                    name,
                    [
                        impact[name, m]["change_from_baseline_gbp"]
                        for m in (Method.ORIGINAL, Method.WACM1)
                    ],
                )
                for name, method in impact
                if method == Method.BASELINE
            ],
        ),
    }


def report_bytes(results: Results) -> bytes:
    answers = run_queries(results.folder, _QUERIED, *_QUERIES)
    explainer, findings = Explainer(results), results(charges.FINDINGS)
    changes = {row["station"]: row for row in answers["method_comparison"]}
    stations = [
        station
        | explainer.rows.one(charges.STATION_CHARGES, name, billed=True)
        | changes[name]
        | {
            "alf": explainer.rows.one(workings.STATION_ALFS, name)["alf"],
            "technologies": ", ".join(
                row["technology"].replace("_", " ")
                for row in explainer.rows.all(workings.TECHNOLOGIES, name)
            ),
        }
        for name, station in row_by(results(workings.FLEET), "station").items()
    ]
    page = render(
        "report.html",
        year=results.year,
        manifest=results.manifest,
        tariff_source=tariff_origin(results(WIDER_TARIFFS).row(0, named=True)),
        totals=answers["method_totals"],
        billed=next((row for row in answers["method_totals"] if row["billed"]), None),
        adjustments=row_by(results(charges.ADJUSTMENT_COMPARISON), "method"),
        coverage=answers["coverage_by_year"],
        charts=_charts(results, answers),
        stations=stations,
        steps=[[vars(step) for step in explainer.steps(row["station"])] for row in stations],
        not_liable=results(workings.NOT_LIABLE).to_dicts(),
        warnings=findings.filter(severity="warning").to_dicts(),
        notes=findings.filter(severity="note").to_dicts(),
        marks=MARKS,
    )
    return page.encode()


def write_pages(results: Results) -> None:
    """Into the results' folder, which must already hold their tables."""
    (results.folder / "report.html").write_bytes(report_bytes(results))
