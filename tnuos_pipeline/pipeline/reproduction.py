"""Working a publication out again from its inputs."""

import tempfile
from pathlib import Path

import polars as pl

from tnuos_pipeline import __version__
from tnuos_pipeline.domain.findings import Findings, InputError
from tnuos_pipeline.domain.kinds import Method
from tnuos_pipeline.domain.names import listed
from tnuos_pipeline.pipeline.holds import Holds
from tnuos_pipeline.pipeline.inputs import Inputs
from tnuos_pipeline.pipeline.writing import result_tables
from tnuos_pipeline.pipeline.year_run import YearRun
from tnuos_pipeline.schemas.table import Kind, Table
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.publications import Sealed, publications

_FIGURES = (Kind.MONEY, Kind.FRACTION, Kind.NUMBER)


def _differing(table: Table, sealed: pl.DataFrame, again: pl.DataFrame) -> list[str]:
    """Whose figures differ: money by a penny, or anything else in the seventh decimal."""
    figures = [column for column in table.columns if column.kind in _FIGURES]
    if not figures:
        return []
    keys = list(table.key)
    both = sealed.with_columns(here=True).join(
        again.with_columns(here=True), on=keys, how="full", nulls_equal=True, coalesce=True
    )
    moved = [pl.col("here").is_null(), pl.col("here_right").is_null()]
    for column in figures:
        then, now = pl.col(column.name), pl.col(f"{column.name}_right")
        tolerance = 0.004 if column.kind is Kind.MONEY else 1e-7 * then.abs().clip(1)
        moved.append(((then - now).abs() > tolerance).fill_null(then.is_null() != now.is_null()))
    return sorted({str(name) for name in both.filter(pl.any_horizontal(moved))[keys[0]]})


def reproduce(sealed: Sealed, store: Store, folder: Path) -> list[str]:
    """Remarks on the inputs. Raises unless every figure comes out the same.

    Files added since are left out, and nothing cached is trusted.
    """
    published = sealed.results()
    manifest, found = published.manifest, Findings()
    holds = Holds([s for s in publications(store) if s.name in manifest["held_publications"]])
    with tempfile.TemporaryDirectory(prefix="tnuos-verify-") as empty:
        inputs = Inputs(folder, Store.to_write(Path(empty)), only=manifest["inputs"])
        changed = {
            label: "has changed" if label in inputs.prints else "is missing"
            for label, was in manifest["inputs"].items()
            if label not in inputs.prints or inputs.prints[label].sha256 != was["sha256"]
        }
        method = manifest["method_override"]
        with found.collecting():
            tables = result_tables(YearRun(inputs, sealed.year, method and Method(method), holds))
            for table, again in tables.items():
                if names := _differing(table, published(table), again):
                    cause = (
                        f"{sealed.name} does not reproduce: {table.name} differs for "
                        f"{listed(names)}."
                    )
                    found.error(cause, "")
    remarks = [f"{label} {what} since publication" for label, what in changed.items()]
    if manifest["product_version"] != __version__:
        remarks.append(
            f"it was made by version {manifest['product_version']}; this is {__version__}"
        )
    if found.errors:
        causes = Findings()
        for remark in remarks:
            causes.error(
                f"{remark}.", "Verify with the inputs and version that its manifest names."
            )
        raise InputError([*causes, *found.errors])
    return remarks
