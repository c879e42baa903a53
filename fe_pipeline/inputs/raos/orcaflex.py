"""Displacement and wave-load RAOs from an OrcaFlex text data file (.yml), which states its own conventions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.inputs.raos.entries import MOTION_UNITS, MOTIONS, RaoEntry, curve
from fe_pipeline.loads.rao import EXCITATIONS
from fe_pipeline.units import Floats

T = TypeVar("T")

_POSITIVE = {
    "SurgePositive": {"forward": 1, "aft": -1},
    "SwayPositive": {"port": 1, "starboard": -1},
    "HeavePositive": {"up": 1, "down": -1},
    "RollPositiveStarboard": {"down": 1, "up": -1},
    "PitchPositiveBow": {"down": 1, "up": -1},
    "YawPositiveBow": {"port": 1, "starboard": -1},
}
_REFERENCES = {"crest": 1, "trough": -1, "zero up-crossing": 1j, "zero down-crossing": -1j}
# Any RAO that is given for one side of the ship is mirrored to the other.
_SYMMETRIES = {"None": "", "xz plane": "", "yz plane": "yz", "xz and yz planes": "yz", "xz & yz planes": "yz"}
_SYMMETRIES |= {"Circular": "circular"}
_FREQUENCY_FACTORS = {"period (s)": 0.0, "frequency (rad/s)": 1.0, "frequency (Hz)": 2 * np.pi}


def read_orcaflex(text: str) -> list[RaoEntry]:
    """Each draught is a loading condition, where there are several."""
    import yaml

    try:
        # The base loader builds only strings, lists and dictionaries, whatever tags the file has.
        model = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"is not valid YAML ({' '.join(str(error).split())[:200]}); save it again") from error
    return raos_of_model(model)


def raos_of_model(model: Any) -> list[RaoEntry]:
    """From the strings, lists and dictionaries of a file."""
    try:
        _option(model.get("General", {"UnitsSystem": "SI"}), "UnitsSystem", {"SI": 1})
        if len(model["VesselTypes"]) != 1:
            raise InputError(f"has {len(model['VesselTypes'])} vessel types; save the ship's by itself")
        (vessel,) = model["VesselTypes"]
        several = len(vessel["Draughts"]) > 1
        return [
            entry
            for draught in vessel["Draughts"]
            for kind in ("DisplacementRAOs", "LoadRAOs")
            for entry in _raos(vessel, draught.get(kind, {}), kind, str(draught["Name"]) if several else None)
        ]
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        message = (
            f"does not hold a vessel type's RAOs in full ({error!r:.100}); save the whole model as a text data file"
        )
        raise InputError(message) from error


def _option(table: Mapping[str, Any], key: str, meanings: Mapping[str, T]) -> T:
    known = {name.lower(): meaning for name, meaning in meanings.items()}
    if table[key].lower() not in known:
        raise InputError(f"{table[key]!r} is not supported; save the data with {' or '.join(meanings)}", key=key)
    return known[table[key].lower()]


def _raos(vessel: Mapping[str, Any], data: Mapping[str, Any], kind: str, condition: str | None) -> list[RaoEntry]:
    if kind == "LoadRAOs":
        names, units, scales = list(EXCITATIONS), ("N",) * 3 + ("N*mm",) * 3, np.repeat([1e3, 1e6], 3)
    else:
        _option(vessel, "RAOWaveUnit", {"amplitude": 1})
        angle = _option(vessel, "RAOResponseUnits", {"degrees": 1.0, "radians": 180 / np.pi})
        names, units, scales = list(MOTIONS), MOTION_UNITS, np.repeat([1e3, angle], 3)
    turn = _option(vessel, "RAOPhaseConvention", {"leads": 1j, "lags": -1j})
    turn *= _option(vessel, "RAOPhaseUnitsConvention", {"degrees": np.pi / 180, "radians": 1.0})
    reference = _option(vessel, "RAOPhaseRelativeToConvention", _REFERENCES)
    factor = _option(vessel, "WavesReferredToBy", _FREQUENCY_FACTORS)
    entries = []
    for block in data.get("RAOs", []):
        columns = _columns(block)
        given = columns["RAOPeriodOrFrequency"]
        with np.errstate(divide="ignore", over="ignore"):
            frequencies = factor * given if factor else 2 * np.pi / given
        finite = ~np.isposinf(frequencies)  # Any other that is not finite is refused.
        for motion, positive, name, unit, scale in zip(MOTIONS, _POSITIVE, names, units, scales, strict=True):
            amplitudes, phases = (columns[f"RAO{motion.title()}{part}"][finite] for part in ("Amp", "Phase"))
            with np.errstate(all="ignore"):
                values = (
                    _option(vessel, positive, _POSITIVE[positive])
                    * scale
                    * reference
                    * amplitudes
                    * np.exp(turn * phases)
                )
            entries.append(
                RaoEntry(name, unit, curve(float(block["RAODirection"]), frequencies[finite], values, 0.0), condition)
            )
    if entries and not any(entry.curve.values.any() for entry in entries):
        warn(f"The OrcaFlex {kind} are all zero and were left out. Import them into the model if they are wanted.")
        return []
    symmetry = _option({"Symmetry": "None", **vessel}, "Symmetry", _SYMMETRIES)
    if symmetry == "circular":
        return _turned(entries, names)
    return _mirrored(entries, names) if symmetry == "yz" else entries


def _mirrored(entries: list[RaoEntry], names: list[str]) -> list[RaoEntry]:
    """With the headings that follow from symmetry fore and aft, which reverses surge, pitch and yaw."""
    found = {(entry.load, entry.curve.heading % 360): entry for entry in entries}
    for entry in entries:
        sign, heading = (-1, 1, 1, 1, -1, -1)[names.index(entry.load)], (180 - entry.curve.heading) % 360
        image = replace(entry.curve, heading=heading, values=sign * entry.curve.values)
        found.setdefault((entry.load, heading), replace(entry, curve=image))
    return list(found.values())


def _turned(entries: list[RaoEntry], names: list[str]) -> list[RaoEntry]:
    """A round body answers waves from any side as it does those of its one heading: its motions turn with them."""
    if len(entries) != len(names):
        return entries
    values = np.array([entry.curve.values for entry in entries]).reshape(2, 3, -1)
    found = []
    for heading in range(0, 360, 5):
        angle = np.radians(heading - entries[0].curve.heading)
        turn = np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
        for entry, turned in zip(entries, (turn @ values).reshape(6, -1), strict=True):
            found.append(replace(entry, curve=replace(entry.curve, heading=float(heading), values=turned)))
    return found


def _columns(block: Mapping[str, Any]) -> dict[str, Floats]:
    """A table is a list of rows under one key, which lists the names of its columns."""
    key = next((key for key in block if "," in key), "RAOPeriodOrFrequency")
    rows = np.array([[float(cell) for cell in row] for row in block[key]])
    return dict(zip((name.strip() for name in key.split(",")), rows.T, strict=True))
