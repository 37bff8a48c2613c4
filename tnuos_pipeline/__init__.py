"""Generator TNUoS charges for Great Britain. The documented API is `quote`: see docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.1"
__all__ = ["InputError", "Quote", "Unit", "__version__", "quote", "quote_all_zones"]

if TYPE_CHECKING:
    from tnuos_pipeline.api import InputError, Quote, Unit, quote, quote_all_zones


def __getattr__(name: str) -> Any:
    # Deferred so that `tnuos --help` does not import Polars.
    if name in __all__:
        return getattr(import_module("tnuos_pipeline.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
