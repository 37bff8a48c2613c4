"""Each station's TEC through time, from its own `tec` rows or the register."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from math import fsum

import polars as pl

from tnuos_pipeline.domain.findings import Findings, fault, place_of
from tnuos_pipeline.domain.kinds import Connection, Product
from tnuos_pipeline.domain.money import figure, six_places
from tnuos_pipeline.domain.names import counted, did_you_mean, listed, name_key
from tnuos_pipeline.domain.years import ChargingYear
from tnuos_pipeline.schemas.table import Row, rows_by
from tnuos_pipeline.schemas.workings import TEC_PERIODS

LONG_AGO = date(1900, 1, 1)
FAR_AHEAD = date(2199, 12, 31)
_DAY = timedelta(days=1)


def in_force(row: Row, first: date, last: date) -> bool:
    """Whether a dated row holds on any day from `first` to `last`."""
    start, end = row["effective_from"] or LONG_AGO, row.get("effective_to") or FAR_AHEAD
    return start <= last and end >= first


def change_days(rows: Iterable[Row], first: date = LONG_AGO, last: date = FAR_AHEAD) -> list[date]:
    """`first`, and each later day up to `last` on which a dated row starts or has ended."""
    days = {first}
    for row in rows:
        days.add(row["effective_from"] or first)
        if row.get("effective_to"):
            days.add(min(row["effective_to"], FAR_AHEAD) + _DAY)
    return sorted(day for day in days if first <= day <= last)


def highest_tec(periods: Iterable[Row], first: date, last: date) -> float:
    """TEC is the highest held on any day, not pro-rated [NESO, FMR]."""
    held = (p["tec_mw"] for p in periods if p["first_day"] <= last and p["last_day"] >= first)
    return max(held, default=0.0)


def register_level(project: list[Row], day: date) -> float:
    """Distinct connected MW, plus each change from its date [ours]."""
    changes = (row["change_mw"] for row in project if in_force(row, day, day))
    return six_places(fsum({row["connected_mw"] for row in project}) + fsum(changes))


def register_tec(project: list[Row], year: ChargingYear) -> float:
    days = change_days(project, year.first_day, year.last_day)
    return max(register_level(project, day) for day in days)


def _history_level(rows: list[Row], day: date) -> float:
    started = [row for row in rows if row["effective_from"] <= day]
    latest = max(started, key=lambda row: row["effective_from"], default=None)
    return latest["tec_mw"] if latest and in_force(latest, day, day) else 0.0


class Register:
    """The register's projects, found by Project ID or name."""

    def __init__(self, register: pl.DataFrame, year: ChargingYear) -> None:
        self.projects: dict[str, list[Row]] = rows_by(register, "project_id")
        self.tec = {key: register_tec(rows, year) for key, rows in self.projects.items()}
        self._ids: dict[str, set[str]] = {}
        for key, rows in self.projects.items():
            for label in (key, *(row["project"] for row in rows)):
                self._ids.setdefault(name_key(label), set()).add(key)

    def candidates(self, station: Row) -> list[str]:
        """The projects that a station could mean: those with TEC in the year, if any have."""
        wanted = station["tec_project"] or station["station"]
        ids = [wanted] if wanted in self.projects else sorted(self._ids.get(name_key(wanted), ()))
        return [key for key in ids if self.tec[key] > 0] or ids[:1]

    def project_of(self, station: Row) -> list[Row]:
        wanted = station["tec_project"] or station["station"]
        ids = self.candidates(station)
        if len(ids) > 1:
            choices = listed(f"{key} ({figure(self.tec[key])} MW)" for key in ids)
            raise fault(
                f"{wanted!r} names {len(ids)} register projects that hold TEC: {choices}.",
                "Put the Project ID in tec_project.",
                **place_of(station),
            )
        if not ids and not self.projects:
            raise fault(
                "No TEC is given for it.",
                "Add rows to the tec table, or put NESO's register in tec_register/.",
                **place_of(station),
            )
        if not ids:
            names = (rows[0]["project"] for rows in self.projects.values())
            raise fault(
                f"{wanted!r} is not in the TEC register, and the tec table has no TEC for it.",
                f"{did_you_mean(wanted, names)}Put the register's name or Project ID in "
                "tec_project, or add rows to the tec table.",
                **place_of(station),
            )
        return self.projects[ids[0]]


def _periods(
    station: str, rows: list[Row], level: Callable[[date], float], booked: list[Row], source: str
) -> list[Row]:
    def added(product: Product, day: date) -> float:
        return fsum(
            r["tec_mw"] for r in booked if r["product"] == product and in_force(r, day, day)
        )

    starts = change_days(rows + booked)
    ends = [day - _DAY for day in starts[1:]] + [FAR_AHEAD]
    return [
        {
            "station": station,
            "first_day": first,
            "last_day": last,
            "tec_mw": level(first),
            "sttec_mw": added(Product.STTEC, first),
            "ldtec_mw": added(Product.LDTEC, first),
            "tec_source": source,
        }
        for first, last in zip(starts, ends, strict=True)
    ]


def _station_periods(
    station: Row, own: list[Row], register: Register, year: ChargingYear, found: Findings
) -> list[Row]:
    name = station["station"]
    permanent = [row for row in own if row["product"] == Product.TEC]
    booked = [row for row in own if row["product"] != Product.TEC]
    if permanent:
        source = permanent[0]["source_file"]
        return _periods(name, permanent, lambda day: _history_level(permanent, day), booked, source)
    project = register.project_of(station)
    place = {**place_of(project[0]), "station": name}
    if any(register_level(project, day) < 0 for day in change_days(project, last=year.last_day)):
        raise fault(
            "Its register rows add up to a negative TEC.", "Give its TEC in the tec table.", **place
        )
    if any(row["connected_mw"] for row in project):
        found.note(
            "register_history_assumed",
            "The register has no history, so its connected TEC is taken as held in earlier years.",
            "Give any history in the tec table.",
            **place,
        )
    source = f"TEC register, project {project[0]['project_id']}"
    return _periods(name, project, lambda day: max(0, register_level(project, day)), booked, source)


def _report_unlisted(register: Register, taken: set[str], found: Findings) -> None:
    missing = sorted(
        ((tec, key) for key, tec in register.tec.items() if tec > 0 and key not in taken),
        reverse=True,
    )
    if not missing:
        return
    firsts = [register.projects[key][0] for _, key in missing]
    found.warn(
        "projects_unlisted",
        f"{counted(len(missing), 'project')} with {figure(fsum(tec for tec, _ in missing), 0)} MW "
        f"of TEC in the year are not in stations, so are not charged: "
        f"{listed((row['project'] for row in firsts), 3)}.",
        "Each has a note; add any that should be charged.",
        file=firsts[0]["source_file"],
    )
    for (tec, key), row in zip(missing, firsts, strict=True):
        found.note(
            "project_unlisted",
            f"Project {row['project']!r} ({key}) holds {figure(tec)} MW but is not in stations.",
            **place_of(row),
        )


def tec_periods(
    stations: pl.DataFrame,
    history: pl.DataFrame,
    register: Register,
    year: ChargingYear,
    found: Findings,
) -> pl.DataFrame:
    own = rows_by(history, "station")
    periods: list[Row] = []
    taken: set[str] = set()
    users: dict[str, str] = {}
    for station in stations.iter_rows(named=True):
        name = station["station"]
        taken.update(register.candidates(station))
        if station["connection"] == Connection.INTERCONNECTOR:
            continue
        with found.collecting():
            mine = _station_periods(station, own.get(name, []), register, year, found)
            source = mine[0]["tec_source"]
            if source.startswith("TEC register") and users.setdefault(source, name) != name:
                raise fault(
                    f"It takes its TEC from the same project as {users[source]!r} ({source}), "
                    "which would charge that TEC twice.",
                    "Correct tec_project, or split the TEC in the tec table.",
                    **place_of(station),
                )
            periods += mine
    _report_unlisted(register, taken, found)
    return TEC_PERIODS.frame(periods)
