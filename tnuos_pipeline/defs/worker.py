"""The Celery worker of docs/deployment.md. Needs the `cluster` extra."""

import os

from dagster_celery.make_app import make_app
from dagster_celery.tasks import create_task

_BROKER = os.environ["TNUOS_CELERY_BROKER"]

app = make_app({"broker": _BROKER, "backend": _BROKER})
app.conf.worker_prefetch_multiplier = 1  # Or one worker would take every waiting step.
create_task(app)
