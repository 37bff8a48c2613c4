"""The cache of half-hourly files: each is parsed once, whichever years it serves."""

import json
import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from tnuos_pipeline.domain.bundled import product_fingerprint
from tnuos_pipeline.domain.findings import Finding, Findings, InputError
from tnuos_pipeline.domain.names import counted
from tnuos_pipeline.domain.progress import Progress
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.pipeline.inputs import Inputs
from tnuos_pipeline.sources.files import InputFile
from tnuos_pipeline.sources.folder import FPN, METERED
from tnuos_pipeline.sources.half_hourly.batches import BLOCK_BYTES
from tnuos_pipeline.sources.half_hourly.extract import Arrays, Extract, Summary, WantedUnits
from tnuos_pipeline.sources.half_hourly.layouts import Feed, Reading
from tnuos_pipeline.sources.half_hourly.merge import Source
from tnuos_pipeline.sources.half_hourly.reader import SMALL_BYTES, read_file
from tnuos_pipeline.sources.half_hourly.rows import Decoders
from tnuos_pipeline.sources.half_hourly.together import read_together
from tnuos_pipeline.sources.half_hourly.year_findings import year_findings
from tnuos_pipeline.store.bundles import (
    Bundle,
    CacheMissError,
    key_of,
    open_bundle,
    write_bundle,
)

# Enough to fill two cores, as each often waits for Polars. Each holds a file's year in memory.
_READERS = 4
_MOST_IN_A_GROUP = 100
_FAILURES_ALLOWED = 3
_PROGRESS_STEPS = 10
_COUNTS = 200
_LARGE_BYTES = 100e6
_REUSED_BYTES = 16_000_000
_TASK = "Reading half-hourly files"


@dataclass(frozen=True, eq=False)
class FeedFile:
    file: InputFile
    reading: Reading
    key: str

    @property
    def name(self) -> str:
        """Of its extract."""
        return f"{self.key[:32]}.bundle"


def _packed(text: str) -> np.typing.NDArray[np.uint8]:
    return np.frombuffer(text.encode(errors="replace"), np.uint8)


def _names(bundle: Bundle) -> tuple[WantedUnits, list[str]]:
    """The units that an extract was made for, and the ids in its file. They are seldom needed, so
    are kept apart from its facts."""
    wanted, *ids_in_file = bundle["names"].tobytes().decode().split("\n")
    ids, other_names = json.loads(wanted)
    return WantedUnits(tuple(ids), other_names), ids_in_file


def _reuse_freed_memory() -> None:
    """glibc gives large blocks back to the system, so each batch's arrays would be paged in anew.
    It stops doing so for blocks smaller than the largest that it has seen freed."""
    np.empty(_REUSED_BYTES, np.uint8)


class _Tally:
    """Bytes read by all the threads. A file counts for its own size, however it was read."""

    def __init__(self, progress: Progress, sizes: dict[FeedFile, int]) -> None:
        self._progress, self._left, self._lock = progress, sizes, threading.Lock()
        self.total, self._done = sum(sizes.values()), 0
        progress.count(_TASK, 0, self.total)

    def advance(self, each: FeedFile, size: float = math.inf) -> None:
        with self._lock:
            if step := int(min(size, self._left[each])):
                self._left[each] -= step
                before, self._done = self._done, self._done + step
                # A report may cross to another process, so thousands of files do not each get one.
                if before * _COUNTS // self.total != self._done * _COUNTS // self.total:
                    self._progress.count(_TASK, self._done, self.total)


class Extracts:
    def __init__(self, inputs: Inputs, wanted: WantedUnits) -> None:
        self.inputs, self.wanted = inputs, wanted
        self._folder = inputs.store.cache / "files"
        self._thread = threading.local()
        self.files: list[FeedFile] = []
        for role, feed in ((METERED, Feed.METERED), (FPN, Feed.FPN)):
            reading = Reading(feed, inputs.settings.metered_unit)
            for file in inputs.folder.files(role):
                if file.label in inputs.prints and file not in inputs.unit_list[1]:
                    sha256 = inputs.prints[file.label].sha256
                    key = key_of(product_fingerprint(), file.label, sha256, reading.metered_unit)
                    self.files.append(FeedFile(file, reading, key))

    def _path(self, each: FeedFile) -> Path:
        return self._folder / each.name

    def summaries(self) -> dict[FeedFile, Summary]:
        """Parses the files that are new, changed, or hold a unit that is newly listed.

        Call with a lock held, as it also removes the extracts of files that have gone.
        """
        index, saved = self.inputs.store.cache / "file-summaries.bundle", {}
        with suppress(CacheMissError), open_bundle(index, self.wanted.digest) as bundle:
            saved = bundle.facts
        known, present = {}, {path.name for path in self._folder.glob("*.bundle")}
        for each in self.files:
            if each.key in saved:
                known[each] = Summary(**saved[each.key])
            elif each.name in present:
                with suppress(CacheMissError):
                    known[each] = self._cached(each)
        known |= self.parse([each for each in self.files if each not in known])
        facts = {
            each.key: vars(summary) for each, summary in known.items() if not summary.interrupted
        }
        if saved.keys() != facts.keys():
            with self.inputs.store.scratch() as scratch:
                write_bundle(index, scratch, self.wanted.digest, facts)
            for name in present - {each.name for each in self.files}:
                (self._folder / name).unlink()
        return {each: known[each] for each in self.files}

    def findings(self, summaries: dict[FeedFile, Summary], year: ChargingYear) -> Findings:
        """Of the files that bear on the year."""
        bearing = {each.file.label: s for each, s in summaries.items() if s.bears_on(year)}
        return year_findings(bearing, year, self.wanted, self.inputs.unit_list[0])

    def units_seen(self, summaries: Iterable[Summary]) -> set[str]:
        """The listed units that those files name, in any year."""
        return self.wanted.in_masks(each.units_seen for each in summaries)

    def _cached(self, each: FeedFile) -> Summary:
        with self._open(each) as bundle:
            seen = self.wanted.mask(_names(bundle)[1])
            return Summary(**bundle.facts["summary"] | {"units_seen": seen})

    @contextmanager
    def _open(self, each: FeedFile) -> Iterator[Bundle]:
        with open_bundle(self._path(each), each.key) as bundle:
            same = bundle.facts["wanted"] == self.wanted.digest
            if not same and not self.wanted.served_by(*_names(bundle)):
                raise CacheMissError(self._path(each))
            yield bundle

    def _size(self, each: FeedFile) -> int:
        return self.inputs.prints[each.file.label].size

    def _groups(self, files: list[FeedFile]) -> list[list[FeedFile]]:
        """Small files of one feed that follow each other, and each other file alone."""
        groups: list[list[FeedFile]] = []
        room = 0
        for each in files:
            size = self._size(each)
            if size > min(room, SMALL_BYTES) or not groups or each.reading != groups[-1][0].reading:
                groups.append([])
                room = BLOCK_BYTES if size <= SMALL_BYTES else 0
            groups[-1].append(each)
            room -= max(size, BLOCK_BYTES // _MOST_IN_A_GROUP)
        return groups

    def parse(self, files: list[FeedFile]) -> dict[FeedFile, Summary]:
        if not files:
            return {}
        _reuse_freed_memory()
        summaries = {}
        tally = _Tally(self.inputs.progress, {each: self._size(each) for each in files})
        step = -(-len(files) // _PROGRESS_STEPS)
        with self.inputs.store.scratch() as scratch:
            pool = ThreadPoolExecutor(_READERS, initializer=self._start_thread)
            try:
                groups = pool.map(partial(self._parse_group, scratch, tally), self._groups(files))
                done = zip(files, chain.from_iterable(groups), strict=True)
                for count, (each, summary) in enumerate(done, 1):
                    summaries[each] = summary
                    if count == len(files) or (count % step == 0 and tally.total > _LARGE_BYTES):
                        self.inputs.progress.say(
                            f"read {count:,} of {counted(len(files), 'new half-hourly file')}"
                        )
            finally:
                pool.shutdown(cancel_futures=True)
        return summaries

    def _start_thread(self) -> None:
        self._thread.decoders, self._thread.failures_left = Decoders(self.wanted), _FAILURES_ALLOWED

    def _together(self, group: list[FeedFile]) -> list[Extract] | None:
        """A failure can double the work, so it is not tried for long where it keeps failing."""
        if len(group) < 2 or not self._thread.failures_left:
            return None
        files = [each.file for each in group]
        extracts = read_together(files, group[0].reading, self._thread.decoders)
        self._thread.failures_left += 1 if extracts else -1
        return extracts

    def _parse_group(self, scratch: Path, tally: _Tally, group: list[FeedFile]) -> list[Summary]:
        extracts: Iterable[Extract] = self._together(group) or (
            read_file(each.file, each.reading, self._thread.decoders, partial(tally.advance, each))
            for each in group
        )
        summaries = []
        for each, extract in zip(group, extracts, strict=True):
            if not extract.summary.interrupted:
                self._save(scratch, each, extract)
            summaries.append(extract.summary)
            tally.advance(each)
        return summaries

    def _save(self, scratch: Path, each: FeedFile, extract: Extract) -> None:
        self.inputs.require_unchanged([each.file])
        facts = {"summary": vars(extract.summary), "wanted": self.wanted.digest}
        names = _packed("\n".join([self.wanted.as_json, *extract.ids_in_file]))
        arrays = {**extract.arrays, "names": names}
        write_bundle(self._path(each), scratch, each.key, facts, arrays=arrays)

    def source(self, each: FeedFile, summary: Summary) -> Source:
        @contextmanager
        def opened() -> Iterator[tuple[Arrays, tuple[str, ...]]]:
            if summary.interrupted:
                yield {}, self.wanted.ids
                return
            with self._open(each) as bundle:
                same = bundle.facts["wanted"] == self.wanted.digest
                yield bundle, self.wanted.ids if same else _names(bundle)[0].ids

        return Source(each.file.label, summary.runs, opened)

    def mend(self, files: list[FeedFile]) -> None:
        """Parse again whichever of these has a missing or damaged extract."""
        damaged = []
        for each in files:
            try:
                with self._open(each) as bundle:
                    for name in bundle:
                        bundle[name]
            except CacheMissError:
                damaged.append(each)
                self._path(each).unlink(missing_ok=True)
        for summary in self.parse(damaged).values():
            if summary.interrupted:
                raise InputError(Finding.from_dict(saved) for saved, _ in summary.findings)
