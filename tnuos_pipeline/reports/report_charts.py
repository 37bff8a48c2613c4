"""Which bar charts the report has."""

from tnuos_pipeline.domain.kinds import Charge, Method
from tnuos_pipeline.reports.charts import Chart, bar_chart
from tnuos_pipeline.reports.pages import spaced
from tnuos_pipeline.reports.working import CHARGE_NAMES
from tnuos_pipeline.schemas import charges
from tnuos_pipeline.schemas.table import Row, row_by
from tnuos_pipeline.store.results import Results

_MOST_MOVERS, _MOST_CUSTOMERS = 16, 10


def _movers_chart(title: str, changes: list[tuple[str, list[float]]]) -> Chart | None:
    moved = sorted((row for row in changes if any(row[1])), key=lambda row: -max(map(abs, row[1])))
    if len(moved) > _MOST_MOVERS:
        title += f" (largest {_MOST_MOVERS} of {len(moved)})"
    shown = sorted(moved[:_MOST_MOVERS], key=lambda row: -row[1][-1])
    return bar_chart(title, shown, ["Original", "WACM1"]) if shown else None


def report_charts(results: Results, answers: dict[str, list[Row]]) -> dict[str, Chart | None]:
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
                (spaced(row["technology"]), row["wider_initial_gbp"])
                for row in answers["technology_totals"]
            ],
        ),
        "customers": single(
            "Customers with the largest charges",
            [
                (row["customer"], row["total_initial_gbp"])
                for row in answers["customer_totals"][:_MOST_CUSTOMERS]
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
