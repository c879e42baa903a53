"""No key is accepted and then ignored: changing any one changes a result, or brings a message.

The keys come from the schema, so a new one is tried as soon as a case of every_key.toml holds its table. Where
there are finite elements, a change in what is handed to a mesher or a solver counts as a result.
"""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel

from fe_pipeline.errors import FePipelineError, collecting_warnings
from fe_pipeline.execution.hashing import fingerprint
from fe_pipeline.sif.handbook import CentreCrackedPanel
from fe_pipeline.slips import warn_of_slips
from fe_pipeline.storage import plain
from fe_pipeline.studies.kinds import KINDS, case_class, load_case
from fe_pipeline.studies.sweep.changes import changed_case
from tests.studies.handover import Recording, seen

CASES = Path(__file__).parents[2] / "cases"
BASES = tomllib.loads(Path(__file__).with_name("every_key.toml").read_text(encoding="utf-8"))
ELSEWHERE = BASES.pop("elsewhere")
GEOMETRIES = {
    "GEOMETRY": lambda case: case.structure(),
    "DETAILS": lambda case: seen(case.structure()),
    "PLATES": lambda case: case.plated_hull(),
}
SHORTHAND = {
    "FRAMED": "hull={length='12 m', plates=[{name='bottom', from=[0, 0], to=[4000, 0], thickness=14, longitudinals="
    "{profile='tee', height=250, thickness=10, flange_width=100, flange_thickness=15, positions=[800, 1600, 2400]}}, "
    "{name='hopper', from=[4000, 0], to=[5000, 1000], thickness=14}, {name='side', from=[5000, 1000], to=[5000, 4000], "
    "thickness=12}, {name='deck', from=[5000, 4000], to=[0, 4000], thickness=14}], frames=[{name='web', thickness=12, "
    "positions=[4000, 6000, 8000], plates=['bottom', 'hopper', 'side'], depth=1200}]}",
    "BOX": "hull={length='12 m', plates=[{name='bottom', from=[0, 0], to=[1500, 0], thickness=14}, "
    "{name='side', from=[1500, 0], to=[1500, 2000], thickness=12}, {name='deck', from=[1500, 2000], to=[0, 2000], "
    "thickness=14, longitudinals={height=150, thickness=12, positions=[750]}}]}",
    "SHIP": "ship={length='190 m', breadth='27.6 m', depth='15 m', draught='11 m', block_coefficient=0.8}",
    "SEA": "waves={period='Tz', spreading='none', sea_states=[{height=4000, period=8, share=0.6}, "
    "{height=7000, period=10, share=0.4}]}",
}
IN_EVERY_KIND = {"Assessment"}
_MOST_RUNS = 3
LABELS = {"RouteArea.name", "DetailGroup.name", "HullDetail.name"}
"""Keys that only label the input in a report."""
UNITS = {"mm": "cm", "N": "daN"}
NUMBERS = (0.4, 0.02, 3.0, 40.0, 5e3, 1e7, 1e10)
"""Tried in turn, for a key that has no value."""


def owner(model, name):
    return next(each for each in model.__mro__ if name in vars(each).get("__annotations__", ()))


def parts(annotation) -> Iterator:
    yield annotation
    for each in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from parts(each)


def words(annotation):
    return [word for each in parts(annotation) if get_origin(each) is Literal for word in get_args(each)]


@cache
def keys_of(model):
    """Each key of a table and of those within it, as the class that declares it and its name. Tags are no keys."""
    found = set()
    for name, field in model.model_fields.items():
        if not (get_origin(field.annotation) is Literal and len(words(field.annotation)) == 1):
            found.add((owner(model, name), name))
        # A growing specimen's tables are those of the sif kind, and are tried there.
        for each in parts(field.annotation) if model.__name__ != "SpecimenDetail" else ():
            if isinstance(each, type) and issubclass(each, BaseModel):
                found |= keys_of(each)
    return frozenset(found)


def own_keys(kind):
    """Those that no kind before it has tried."""
    earlier = [keys_of(case_class(each)) for each in list(BASES)[: list(BASES).index(kind)]]
    return {
        (table, name)
        for table, name in keys_of(case_class(kind))
        if table.__name__ in IN_EVERY_KIND or not any((table, name) in each for each in earlier)
        if not {*ELSEWHERE, *LABELS} & {table.__name__, f"{table.__name__}.{name}"}
    }


def places(node, path=""):
    """For each key of a case: its table, its name and its dotted path."""
    if isinstance(node, BaseModel):
        for name, field in type(node).model_fields.items():
            key = f"{path}.{field.alias or name}".lstrip(".")
            yield node, name, key
            yield from places(getattr(node, name), key)
    elif isinstance(node, tuple):
        for number, item in enumerate(node, 1):
            yield from places(item, f"{path}[{number}]")
    elif isinstance(node, Mapping):
        for name, item in node.items():
            yield from places(item, f"{path}.{name}")


def others(value, annotation):
    """Values that might stand in the place of this one."""
    types = set(map(id, parts(annotation)))
    if isinstance(value, bool) or (value is None and id(bool) in types):
        return [not value, False]
    if not isinstance(value, Mapping) and (choices := [word for word in words(annotation) if word != value]):
        return [[each] for each in choices] + choices if isinstance(value, tuple) else choices
    if isinstance(value, int):
        return [value + 1, value - 1, value + 2]
    if isinstance(value, float):
        return [0.9 * value, 1.5 * value] if value else NUMBERS
    if isinstance(value, str):
        return [UNITS.get(value, f"{value}x")]
    if isinstance(value, Path) or (not value and id(Path) in types):
        return [CASES / "barge_weights.csv", CASES / "history.csv"]
    if isinstance(value, tuple) and value:
        inner = [[each] for item in value[:1] for each in others(item, None)[:1] if each is not None]
        return [*([*each, *value[1:]] for each in inner), value[:-1], None]
    if isinstance(value, Mapping) and (numbers := {k: 0.9 * v for k, v in value.items() if isinstance(v, float)}):
        return [numbers]
    if value:
        return [None, {}]
    listed = [[each] for each in NUMBERS] + [[each] * 3 for each in (0.4, 3.0)]
    return [*NUMBERS, *listed, 2, "x", ["x"], {"x": "x"}, {"vertical": 1e11}]


def analysed(case):
    """Its results to nine digits."""
    warn_of_slips(case)
    result = case.analyse()
    found = json.loads(json.dumps(plain(result.fields())), parse_float=lambda text: f"{float(text):.8e}")
    return found, result.summary(), result.headline()


def outcome(case, geometry, recording):
    """What it gives, and what it says."""
    with collecting_warnings() as said:
        return fingerprint(geometry(case)) if geometry else recording.run(lambda: analysed(case)), said


def effect(case, before, table, name, key, outcome):
    """Of changing one key: a "result", a "message" or "nothing"; None if no other value is valid."""
    found, runs = None, 0
    for value in others(getattr(table, name), type(table).model_fields[name].annotation):
        try:
            with collecting_warnings():
                changed = changed_case(case, {key: value})
            after = outcome(changed)
        except FePipelineError as error:
            if isinstance(getattr(table, name), BaseModel) or " is not valid: " not in str(error):
                found = "message"
            continue
        if after[0] != before[0]:
            return "result"
        found = "message" if after[1] != before[1] or found == "message" else "nothing"
        if (runs := runs + 1) == _MOST_RUNS:
            break
    return found


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    panel = CentreCrackedPanel(width=830).transfer_function([10, 100, 400], {"vertical": 1e-10, "horizontal": 3e-11})
    panel.save(folder / "saved.json")
    (folder / "spectrum.csv").write_text("frequency [Hz],density [MPa^2/Hz]\n0.05,0\n0.1,2000\n0.5,100\n0.6,0\n")
    (folder / "gaps.csv").write_text("time [s],stress [MPa]\n0,0\n1,90\n2,-50\n3,\n4,70\n5,0\n6,30\n")
    deck = (CASES.parent / "meshes" / "box_girder.inp").read_text(encoding="utf-8")
    (folder / "round_bars.inp").write_text(re.sub("SECTION=RECT.*\n.*", "SECTION=CIRC\n40., 40.", deck))
    readings = (CASES / "panel_growth_readings.csv").read_text(encoding="utf-8")
    (folder / "readings.csv").write_text(readings.replace(" [mm]", ""), encoding="utf-8")
    return {path.stem.upper(): path.as_posix() for path in folder.glob("*.*")}


def cases_of(kind, files):
    """Each case, with its keys, the geometry that stands for its result if one does, and the call at which it stops."""
    for name, *settings in BASES[kind]:
        geometry = next((GEOMETRIES[each] for each in settings if each in GEOMETRIES), None)
        until = next((each.split()[1] for each in settings if each.startswith("UNTIL ")), None)
        for short, long in (SHORTHAND | files).items():
            settings = [each.replace(short, long) for each in settings]
        with collecting_warnings():
            case = load_case(CASES / f"{name}.toml", [each for each in settings if "=" in each])
        yield case, list(places(case.hull, "hull") if geometry else places(case)), geometry, until


def effects(kind, files):
    """Each key, with its effect in each case that it was tried in. It is tried until it changes a result."""
    found = {key: {} for key in own_keys(kind)}
    for number, (case, keys, geometry, until) in enumerate(cases_of(kind, files), 1):
        recording = Recording(until)
        with recording.watching():
            run = partial(outcome, geometry=geometry, recording=recording)
            before = run(case)
            assert not recording.calls or run(case) == before, f"case {number} changes with no key changed"
            for table, field, key in keys:
                tried = found.get((owner(type(table), field), field))
                if tried is None or "result" in tried.values():
                    continue
                # A refusal is the weaker proof, so a key is tried again wherever a case gives it a number or a word.
                is_given = field in table.model_fields_set and not isinstance(getattr(table, field), BaseModel)
                if is_given or "message" not in tried.values():
                    tried[f"{key} of case {number}"] = effect(case, before, table, field, key, run)
    return found


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_is_covered(kind, files):
    held = {(owner(type(table), name), name) for _, keys, *_ in cases_of(kind, files) for table, name, _ in keys}
    lacking = sorted(f"{table.__name__}.{name}" for table, name in own_keys(kind) - held)
    assert not lacking, "in every_key.toml, add a case that holds these, or name their test under [elsewhere]"


@pytest.mark.parametrize("entry", ELSEWHERE)
def test_a_key_that_is_covered_elsewhere_is_named_there(entry):
    text = (CASES.parent / ELSEWHERE[entry]).read_text(encoding="utf-8")
    every = {key for kind in KINDS for key in keys_of(case_class(kind))}
    names = [name for table, name in every if entry in (table.__name__, f"{table.__name__}.{name}")]
    assert names
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_changes_a_result_or_brings_a_message(kind, files, monkeypatch):
    monkeypatch.setattr("fe_pipeline.studies.girder.case._MAP", (3, 2))  # Its full maps take most of a run.
    idle = {
        f"{table.__name__}.{name}": tried
        for (table, name), tried in effects(kind, files).items()
        if not {"result", "message"} & set(tried.values())
    }
    assert idle == {}
