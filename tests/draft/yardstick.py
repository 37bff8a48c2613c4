"""Measures a drafted fleet against the model-labelled units and zones."""

import json
import tomllib
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent


class Tally(NamedTuple):
    right: list
    wrong: list
    missed: list

    @property
    def share_right(self):
        return len(self.right) / sum(map(len, self))


def _labels(name):
    return tomllib.loads((HERE / name).read_text(encoding="utf-8"))


def _is(station, label):
    return f"{station}$".startswith(label)


def unit_tally(unit_list, station_of):
    """Every transmission unit with any generation capacity must have a label."""
    labels, tally = _labels("unit_labels.toml"), Tally([], [], [])
    nowhere = labels["at_no_liable_station"] + labels["not_generating"]
    wanted = labels["station"] | dict.fromkeys(nowhere, ()) | dict.fromkeys(labels["unknown"])
    units = json.loads(unit_list.read_text(encoding="utf-8"))
    for unit in sorted(
        {
            each["elexonBmUnit"]
            for each in units
            if each["bmUnitType"] == "T" and float(each["generationCapacity"] or 0)
        }
    ):
        label = wanted[max((key for key in wanted if unit[2:].startswith(key)), key=len)]
        allowed, station = [label] if isinstance(label, str) else label, station_of.get(unit)
        if station and allowed is not None:
            right = any(_is(station, each) for each in allowed)
            (tally.right if right else tally.wrong).append((unit, station))
        elif allowed:
            tally.missed.append((unit, label))
    return tally


def zone_tally(zone_of):
    tally = Tally([], [], [])
    for zone, labels in _labels("zone_labels.toml").items():
        for label in labels:
            station = next(name for name in zone_of if _is(name, label))
            drafted = int(zone_of[station])
            (tally.right if drafted == int(zone) else tally.wrong).append((station, drafted, zone))
    return tally
