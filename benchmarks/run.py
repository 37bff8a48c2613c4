"""Times whole processes side by side: `python -m benchmarks.run [GROUP ...]`."""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl
import psutil

from benchmarks import generate
from benchmarks.generate import FEEDS, YEAR
from tnuos_pipeline.domain.years import ChargingYear

_UNITS, _MARKET = 500, 5000
_LONG_AGO = date(2000, 4, 1)
_LAST = YEAR.history[-1]
_SAMPLE_SECONDS = 0.05


@dataclass(frozen=True)
class Timing:
    seconds: float
    gigabytes: float
    output: str


def _watch_memory(process: psutil.Popen, samples: list[int]) -> None:
    """Summed over the process and its children."""
    while process.returncode is None:
        with suppress(psutil.Error):
            samples.append(sum(p.memory_info().rss for p in (process, *process.children())))
        time.sleep(_SAMPLE_SECONDS)


def timed(*arguments: object) -> Timing:
    os.sync()  # One process must not pay for the writes of the last.
    samples, start = [0], time.perf_counter()
    command = [sys.executable, "-m", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    threading.Thread(target=_watch_memory, args=(process, samples), daemon=True).start()
    output = process.communicate()[0]
    seconds = time.perf_counter() - start
    if process.returncode:
        sys.exit(f"{arguments} failed:\n{output}")
    return Timing(seconds, max(samples) / 1e9, output)


class Bench:
    def __init__(self, work: Path, repeats: int) -> None:
        self.work, self.repeats, self.store = work, repeats, work / "store"
        self.national = self.folder("national", generate.write_yearly, YEAR.history)
        self.query_seconds, self.total_mwh = 0.0, 0.0

    def folder(
        self,
        name: str,
        write: Callable[[Path, str, ChargingYear, int], None],
        years: Sequence[ChargingYear],
        in_feed: int = _UNITS,
        listed: int = _UNITS,
    ) -> Path:
        folder = self.work / name
        if not (folder / ".complete").exists():
            shutil.rmtree(folder, ignore_errors=True)
            for year in years:
                for feed in FEEDS:
                    write(folder, feed, year, in_feed)
            (folder / ".complete").touch()
        generate.write_tables(folder, listed, _LONG_AGO if len(years) > 1 else years[0].first_day)
        time.sleep(2)  # A file's hash is not remembered until its times have settled.
        return folder

    def run(self, folder: Path, year: ChargingYear = YEAR) -> Timing:
        return timed("tnuos_pipeline", "run", folder, "--year", year, "--store", self.store)

    def cold(self, folder: Path) -> Timing:
        shutil.rmtree(self.store, ignore_errors=True)
        return self.run(folder)

    def report(self, case: str, timings: Sequence[Timing]) -> float:
        seconds = [each.seconds for each in timings]
        median = statistics.median(seconds)
        work = [
            line.strip().removesuffix(" to daily figures")
            for line in timings[-1].output.splitlines()
            if line.startswith(("  read", "  reduced"))
        ]
        files = [line.split(" of ")[1] for line in work if line.startswith("read")][-1:]
        years = sum(line.startswith("reduced") for line in work)
        print(
            f"| {case} | {median:.2f} | {min(seconds):.2f}–{max(seconds):.2f} | "
            f"{median / (self.query_seconds or median):.2f} | "
            f"{max(t.gigabytes for t in timings):.2f} | "
            f"{f'{files[0]}; years reduced: {years}' if files else ''} |",
            flush=True,
        )
        return median

    def repeat(self, case: str, measure: Callable[[], Timing]) -> None:
        self.report(case, [measure() for _ in range(self.repeats)])

    def check_total(self) -> None:
        """A fast wrong answer must not pass."""
        factors = pl.read_csv(self.store / "results" / YEAR.slug / "load_factors.csv")
        own = float(factors.filter(level="station")["energy_mwh"].sum())
        if abs(own / self.total_mwh - 1) > 1e-9:
            sys.exit(f"The product's total is {own} MWh, but the query's is {self.total_mwh}.")

    def headline(self) -> None:
        # Interleaved, so that a slow spell of the machine falls on both.
        query = partial(timed, "benchmarks.rivals", "duckdb_query", self.national)
        pairs = [(query(), self.cold(self.national)) for _ in range(self.repeats)]
        self.total_mwh = float(pairs[0][0].output)
        self.query_seconds = self.report("The DuckDB query", [pair[0] for pair in pairs])
        self.report("Cold run, empty store", [pair[1] for pair in pairs])
        self.check_total()

    def rivals(self) -> None:
        self.repeat(
            "Parsing alone, in Polars",
            partial(timed, "benchmarks.rivals", "parse_only", self.national),
        )
        self.report(
            "The query's job in pandas (one run)",
            [timed("benchmarks.rivals", "pandas_merge", self.national)],
        )

    def _reruns(self, folder: Path, layout: str = "") -> None:
        def new_tariffs(attempt: int) -> Timing:
            generate.write_tariffs(folder, 1.01 + attempt / 100)
            return self.run(folder)

        self.report(
            f"Rerun with new tariffs{layout}", [new_tariffs(n) for n in range(self.repeats)]
        )

    def incremental(self) -> None:
        self.cold(self.national)
        self._reruns(self.national)
        try:
            for feed in FEEDS:
                generate.write_yearly(self.national, feed, _LAST + 1, _UNITS)
            self.report("The next charging year (one run)", [self.run(self.national, YEAR + 1)])
        finally:
            for feed in FEEDS:
                (self.national / feed / f"{(_LAST + 1).slug}.csv").unlink(missing_ok=True)

    def layouts(self) -> None:
        def segments(folder: Path, feed: str, year: ChargingYear, units: int) -> None:
            generate.write_yearly(folder, feed, year, units, segments=feed == "fpn")

        for name, layout, write in (
            ("fetched", "as `tnuos fetch` writes it", generate.write_as_fetched),
            ("segments", "FPN as CSV segments", segments),
            ("daily", "one file a day", generate.write_daily),
        ):
            folder = self.folder(name, write, YEAR.history)
            self.repeat(f"Cold run, {layout}", partial(self.cold, folder))
            self.check_total()
            self._reruns(folder, f", {layout}")
        day = folder / "metered" / f"{_LAST.first_day}.csv"
        original = day.read_bytes()

        def corrected(attempt: int) -> Timing:
            pl.read_csv(original).with_columns(pl.col("mwh") * 0.9 / (attempt + 1)).write_csv(day)
            return self.run(folder)

        try:
            self.report("One day's file corrected", [corrected(n) for n in range(self.repeats)])
        finally:
            day.write_bytes(original)

    def scale(self) -> None:
        for case, name, in_feed, listed in (
            ("One year, 500 units", "one-year", _UNITS, _UNITS),
            ("One year, 5,000 units", "market", _MARKET, _MARKET),
            ("One year, 500 units within a feed of 5,000", "market", _MARKET, _UNITS),
        ):
            folder = self.folder(name, generate.write_yearly, [_LAST], in_feed, listed)
            self.repeat(case, partial(self.cold, folder))

    def commands(self) -> None:
        self.cold(self.national)
        for case, arguments in (
            ("`tnuos --help`", ["--help"]),
            ("`tnuos explain`", ["explain", "Station 0005", "--store", str(self.store)]),
            (
                "`tnuos quote --all-zones`",
                ["quote", "--all-zones", "--tec=60", "--unit=Solar:50", "--unit=Battery:20"],
            ),
        ):
            self.repeat(case, partial(timed, "tnuos_pipeline", *arguments))
        print("\n" + timed("benchmarks.reports", self.store / "results" / YEAR.slug).output)


def main() -> None:
    groups = ["rivals", "incremental", "layouts", "scale", "commands"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "groups", nargs="*", help=f"after the headline: {', '.join(groups)} (default: all)"
    )
    parser.add_argument(
        "--work", type=Path, default=Path(__file__).parent / "work", help="needs 25 GB"
    )
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(groups):
        parser.error(f"unknown group {unknown.pop()}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    bench = Bench(arguments.work.resolve(), arguments.repeats)
    print(
        "| Case | Median s | Range s | × query | Peak GB | Half-hourly work "
        "|\n|---|---|---|---|---|---|"
    )
    bench.headline()
    for group in arguments.groups or groups:
        getattr(bench, group)()


if __name__ == "__main__":
    main()
