"""What `workspace.yaml` loads. TNUOS_INPUTS and TNUOS_STORE say where the files are."""

import dagster as dg

from tnuos_pipeline.defs.assets import ASSETS
from tnuos_pipeline.defs.automation import SCHEDULES, inputs_changed
from tnuos_pipeline.defs.jobs import WorkspaceResource, annual_charges, executor

defs = dg.Definitions(
    assets=ASSETS,
    jobs=[annual_charges],
    schedules=SCHEDULES,
    sensors=[inputs_changed],
    resources={"workspace": WorkspaceResource.from_environment()},
    executor=executor(),
)
