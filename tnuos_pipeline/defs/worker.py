"""The Celery worker: `celery --app=tnuos_pipeline.defs.worker worker`. Needs the `cluster` extra."""

import os

from dagster_celery.make_app import make_app

_BROKER = os.environ["TNUOS_CELERY_BROKER"]

app = make_app({"broker": _BROKER, "backend": _BROKER})
