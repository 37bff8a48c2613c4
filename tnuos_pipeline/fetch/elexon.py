"""The unit list, B1610 and PN, from Elexon Insights. Each month is saved as Parquet."""

import hashlib
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from tnuos_pipeline.domain.findings import Finding, Findings
from tnuos_pipeline.domain.kinds import MeteredUnit
from tnuos_pipeline.domain.years import day_start_utc, today
from tnuos_pipeline.fetch.client import Downloader, wrong_format
from tnuos_pipeline.fetch.saving import save
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.folder import REFERENCE
from tnuos_pipeline.sources.half_hourly.extract import WantedUnits
from tnuos_pipeline.sources.half_hourly.layouts import Feed, Reading
from tnuos_pipeline.sources.half_hourly.reader import read_file
from tnuos_pipeline.sources.half_hourly.rows import Decoders
from tnuos_pipeline.sources.unit_list import read_unit_lists

UNITS_A_REQUEST = 100
_SETTLING_DAYS = 14
_MARGIN = timedelta(hours=2)
_STATE = "tnuos_fetch"
_KEYS = {
    "dataset": pl.String,
    "bmUnit": pl.String,
    "settlementDate": pl.String,
    "settlementPeriod": pl.Float64,
}


@dataclass(frozen=True)
class Dataset:
    name: str
    feed: Feed
    fields: Mapping[str, type[pl.DataType]]


B1610 = Dataset("B1610", Feed.METERED, {"settlementRunType": pl.String, "quantity": pl.Float64})
PN = Dataset(
    "PN",
    Feed.FPN,
    {"timeFrom": pl.String, "timeTo": pl.String, "levelFrom": pl.Float64, "levelTo": pl.Float64},
)


@dataclass(frozen=True)
class Request:
    dataset: Dataset
    first: date
    last: date
    units: tuple[str, ...]

    @property
    def label(self) -> str:
        digest = hashlib.sha256(" ".join(self.units).encode()).hexdigest()[:8]
        return f"{self.dataset.feed}/elexon/{self.dataset.name}-{self.first:%Y-%m}-{digest}.parquet"


def plan_month(
    folder: Path, dataset: Dataset, month: tuple[date, date], units: Sequence[str], refresh: bool
) -> Iterator[Request]:
    """What is still to download. Each saved file records whom it covers, so a fetch resumes."""
    lacking = set(units)
    for path in sorted(
        (folder / dataset.feed / "elexon").glob(f"{dataset.name}-{month[0]:%Y-%m}-*.parquet")
    ):
        try:
            state = json.loads(pl.read_parquet_metadata(io.BytesIO(path.read_bytes()))[_STATE])
        except (pl.exceptions.PolarsError, KeyError, ValueError):
            path.rename(path.with_name(f".{path.name}.damaged"))
            continue
        if lacking & set(state["units"]) and (refresh or not state["complete"]):
            yield Request(dataset, *month, tuple(state["units"]))
        lacking -= set(state["units"])
    ordered = sorted(lacking)
    for start in range(0, len(ordered), UNITS_A_REQUEST):
        yield Request(dataset, *month, tuple(ordered[start : start + UNITS_A_REQUEST]))


def typed_rows(body: bytes, request: Request) -> pl.DataFrame:
    """Raises ValueError or a Polars error unless it is the promised array."""
    dataset = request.dataset
    if not body.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"["):
        raise ValueError(f"it begins {body[:40]!r}")
    frame = pl.read_json(body, schema={**_KEYS, **dataset.fields})
    needed = ["bmUnit", "settlementDate", "settlementPeriod"]
    if frame.height and (
        any(frame[name].null_count() for name in needed)
        or any(
            frame[name].is_null().all() for name in dataset.fields if name != "settlementRunType"
        )
        or (frame["dataset"] != dataset.name).any()
        or (frame["settlementPeriod"] % 1 != 0).any()
    ):
        raise ValueError(f"its records are not {dataset.name} records")
    times = [name for name in dataset.fields if name.startswith("time")]
    frame = frame.with_columns(
        pl.col("settlementDate").str.head(10).str.to_date("%Y-%m-%d"),
        pl.col("settlementPeriod").cast(pl.UInt8),
        *(pl.col(name).str.to_datetime(time_zone="UTC", time_unit="ms") for name in times),
        dataset=pl.lit(dataset.name),
    )
    # Asked for with a margin and cut by settlement date, so the October day keeps 50 periods.
    return frame.filter(pl.col("settlementDate").is_between(request.first, request.last))


def parquet_bytes(frame: pl.DataFrame, request: Request) -> bytes:
    complete = request.last + timedelta(days=_SETTLING_DAYS) < today()
    state = json.dumps({"units": request.units, "complete": complete})
    # As enumerations, text comes back as small codes and need not be matched row by row.
    texts = [name for name, kind in frame.schema.items() if kind == pl.String]
    frame = frame.cast({name: pl.Enum(frame[name].drop_nulls().unique().sort()) for name in texts})
    frame.write_parquet(content := io.BytesIO(), metadata={_STATE: state})
    return content.getvalue()


class Insights:
    def __init__(self, downloader: Downloader, base_url: str, folder: Path) -> None:
        self._downloader, self._url, self._folder = downloader, base_url.rstrip("/"), folder

    def fetch_unit_list(self) -> Path:
        def reads(file: InputFile, found: Findings) -> bool:
            return bool(read_unit_lists([file], [], found)[0])

        url, path = f"{self._url}/reference/bmunits/all", self._folder / REFERENCE / "bm_units.json"
        save(path, self._downloader.get(url), url, "the list of BM Units", reads)
        return path

    def fetch_month(self, request: Request, found: Findings) -> int:
        """How many rows it saved."""
        dataset = request.dataset
        url, promised = (
            f"{self._url}/datasets/{dataset.name}/stream",
            f"a JSON array of {dataset.name}",
        )
        bounds = (
            day_start_utc(request.first) - _MARGIN,
            day_start_utc(request.last + timedelta(days=1)) + _MARGIN,
        )
        start, end = (f"{moment:%Y-%m-%dT%H:%M:%SZ}" for moment in bounds)
        body = self._downloader.get(url, {"from": start, "to": end, "bmUnit": request.units})
        try:
            frame = typed_rows(body, request)
        except (ValueError, pl.exceptions.PolarsError) as error:
            raise wrong_format(url, promised, str(error).splitlines()[0]) from error
        whole = frame.drop_nulls([name for name in dataset.fields if name != "settlementRunType"])
        if whole.height < frame.height:
            found.warn(
                "records_without_figures",
                f"{frame.height - whole.height:,} records had no figure, and are left as gaps.",
                file=request.label,
            )

        def reads(file: InputFile, faults: Findings) -> bool:
            extract = read_file(
                file, Reading(dataset.feed, MeteredUnit.MWH), Decoders(WantedUnits.of([], {}))
            )
            faults.extend(Finding.from_dict(saved) for saved, _ in extract.summary.findings)
            return True

        save(self._folder / request.label, parquet_bytes(whole, request), url, promised, reads)
        return whole.height
