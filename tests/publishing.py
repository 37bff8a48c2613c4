"""Sealing a test folder's results."""

from tnuos_pipeline.domain.kinds import Publication
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.store.layout import Store
from tnuos_pipeline.store.publications import publish


def seal(folder, kind=Publication.FINAL, **options):
    folder.save(**options)
    return publish(Store(folder.store), ChargingYear(2026), kind)
