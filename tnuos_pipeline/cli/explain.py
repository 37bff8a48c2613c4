"""`tnuos explain`"""

import json
from argparse import Namespace

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.reports.explain import Explainer, as_text, find_station
from tnuos_pipeline.reports.working import settings_in_force
from tnuos_pipeline.schemas.catalogue import RESULT_TABLES
from tnuos_pipeline.schemas.workings import FLEET
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.publications import find_results
from tnuos_pipeline.store.results import Results


def _last_run(store: Store) -> Results:
    runs = [Results.load(store.results(year)) for year in store.years()]
    if not runs:
        raise fault("The store has no results.", "Run `tnuos run` first.", file=str(store.root))
    return max(runs, key=lambda results: (results.manifest["created_at"], results.year))


def explain(arguments: Namespace) -> None:
    store = Store.to_read(arguments.store)
    results = find_results(store, arguments.year) if arguments.year else _last_run(store)
    station = find_station(results, arguments.station)
    explainer = Explainer(results, only=station)
    steps = explainer.steps(station)
    if not arguments.json:
        print(as_text(results, station, steps))
        return
    details = next(iter(explainer.rows.all(FLEET, station)), {})
    answer = {
        "station": station,
        "charging_year": results.year,
        "billed_method": results.billed,
        "steps": [vars(step) for step in steps],
        "tables": {
            table.name: explainer.rows.all(table, station)
            for table in RESULT_TABLES
            if "station" in table.schema
        },
        "customer": details.get("customer"),
        "drafted": details.get("drafted"),
        "settings": settings_in_force(results),
        "held_publications": results.manifest["held_publications"],
        "product_version": results.manifest["product_version"],
    }
    print(json.dumps(answer, default=str, indent=1))
