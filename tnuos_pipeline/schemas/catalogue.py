"""Which tables a run writes to its results: those declared with `result=True`."""

import pkgutil
from importlib import import_module

from tnuos_pipeline import schemas
from tnuos_pipeline.schemas.table import Table

_DECLARE_NO_TABLE = ("catalogue", "validation")  # The second would load pandera, which is slow.

RESULT_TABLES = tuple(
    dict.fromkeys(
        value
        for module in pkgutil.iter_modules(schemas.__path__)
        if module.name not in _DECLARE_NO_TABLE
        for value in vars(import_module(f"{schemas.__name__}.{module.name}")).values()
        if isinstance(value, Table) and value.result
    )
)
