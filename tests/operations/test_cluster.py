"""The deployment of docs/deployment.md: PostgreSQL, Redis, the daemon and two Celery workers."""

import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.operations.servers import Dagster, free_port, running, wait_for
from tests.support import ROOT, result_files, slow

pytestmark = pytest.mark.skipif(
    not {"TNUOS_TEST_POSTGRES_URL", "TNUOS_TEST_REDIS_URL"} <= os.environ.keys(),
    reason="needs PostgreSQL and Redis on loopback, which .ci/run starts",
)


@slow
def test_a_backfill_on_two_workers_matches_the_local_results(example, tmp_path):
    (home := tmp_path / "home").mkdir()
    settings = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)
    (home / "dagster.yaml").write_text(settings[1])
    environment = os.environ | {
        "DAGSTER_HOME": str(home),
        "TNUOS_INPUTS": str(example / "inputs"),
        "TNUOS_STORE": str(tmp_path / "store"),
        "TNUOS_POSTGRES_URL": os.environ["TNUOS_TEST_POSTGRES_URL"],
        "TNUOS_CELERY_BROKER": os.environ["TNUOS_TEST_REDIS_URL"],
    }
    port, years, workers = free_port(), ("2025-26", "2026-27"), ("one", "two")
    definitions = "--module-name=tnuos_pipeline.defs.definitions"
    with ExitStack() as stack:

        def start(name, script, *arguments):
            stack.enter_context(
                running(
                    [Path(sys.executable).with_name(script), *arguments],
                    tmp_path / name,
                    env=environment,
                    cwd=tmp_path,
                )
            )

        start("web", "dagster-webserver", definitions, "--host=127.0.0.1", f"--port={port}")
        dagster = Dagster(port)
        start("daemon", "dagster-daemon", "run", definitions)
        for name in workers:
            start(
                name,
                "celery",
                "--app=tnuos_pipeline.defs.worker",
                "worker",
                f"--hostname={name}@localhost",
                "--concurrency=1",
                "--loglevel=INFO",
            )
        wait_for(
            "the workers", lambda: all("ready" in (tmp_path / name).read_text() for name in workers)
        )
        assert dagster.backfill(*years) == ["SUCCESS", "SUCCESS"]
    for name in workers:
        assert "succeeded" in (tmp_path / name).read_text()
    for year in years:
        assert result_files(tmp_path / "store/results" / year) == result_files(
            example / "store/results" / year
        )
