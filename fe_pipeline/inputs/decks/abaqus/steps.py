"""Steps as load cases. A general step inherits loads and supports; a perturbation step inherits supports at rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.fem.imported import FeModel, LoadCase, MultiPointConstraint
from fe_pipeline.fem.imported.bars import bar_axes
from fe_pipeline.inputs.decks import source
from fe_pipeline.inputs.decks.abaqus.assembly import MODEL, Assembly, enclosed
from fe_pipeline.inputs.decks.abaqus.constraints import component_range
from fe_pipeline.inputs.decks.abaqus.keywords import Keyword
from fe_pipeline.inputs.decks.loading import Loading, corner_count, unit_vector
from fe_pipeline.inputs.decks.source import Row

_NAMED = {"ENCASTRE": "123456", "PINNED": "123", "XSYMM": "156", "YSYMM": "246", "ZSYMM": "345"}
_NAMED |= {"XASYMM": "234", "YASYMM": "135", "ZASYMM": "126"}
_LOADS = ("CLOAD", "DLOAD", "DSLOAD")
STEP_KEYWORDS = ("STEP", "ENDSTEP", "STATIC", "LOADCASE", "ENDLOADCASE", "BOUNDARY", "TEMPERATURE", *_LOADS)
EIGENVALUE_STEPS = ("FREQUENCY", "BUCKLE")
_Lines = dict[Any, list[Row]]
"""The data lines that act, by what they act on and how. A later step's replace an earlier one's."""


@dataclass
class _State:
    supports: dict[tuple[int, int], float] = field(default_factory=dict)
    loads: dict[str, _Lines] = field(default_factory=lambda: {name: {} for name in _LOADS})


@dataclass
class Steps:
    """`masses` numbers the point masses by label. Temperatures matter only if a material `expands`."""

    assembly: Assembly
    model: FeModel
    masses: dict[str, int]
    ties: tuple[MultiPointConstraint, ...]
    expands: bool
    _initial: dict[int, float] = field(default_factory=dict)

    def load_cases(self) -> list[LoadCase]:
        for _, keyword in self.assembly.take("INITIALCONDITIONS"):
            keyword.allow(TYPE=("TEMPERATURE", "VELOCITY"))
            self.assembly.builder.skipped[keyword.place.name] += 1
            if keyword.get("TYPE") == "TEMPERATURE":
                self._initial |= dict(self._temperatures(keyword))
        state, cases, number = _State(), list[LoadCase](), 0
        stream = (keyword for _, keyword in self.assembly.take(*STEP_KEYWORDS, *EIGENVALUE_STEPS))
        for keyword in stream:
            if keyword.name == "BOUNDARY" and not number:
                state = self._after(state, [keyword])
            elif keyword.name != "STEP":
                raise keyword.place.error("stands outside a step; move it between *STEP and *END STEP")
            else:
                number += 1
                state = self._step(state, keyword, enclosed(keyword, stream), number, cases)
        return cases

    def _step(self, state: _State, step: Keyword, inside: list[Keyword], number: int, cases: list[LoadCase]) -> _State:
        step.allow("NAME", "INC", "INCF", "PERTURBATION", "UNSYMM", "AMPLITUDE", "EXTRAPOLATION", NLGEOM=("NO",))
        name = step.parameters.get("NAME") or f"step {number}"
        if eigenvalues := [each for each in inside if each.name in EIGENVALUE_STEPS]:
            warn(f"{name!r} is a {eigenvalues[0].place.name} step, and was not solved; only static steps are")
            self.assembly.builder.skipped[f"{eigenvalues[0].place.name} step"] += 1
            return state
        if not any(each.name == "STATIC" for each in inside):
            raise step.place.error("has no *STATIC; add it")
        shared, own, stream = [], list[tuple[str, list[Keyword]]](), iter(inside)
        for keyword in stream:
            if keyword.name == "LOADCASE":
                own.append((f"{name}: {keyword.parameters.get('NAME', len(own) + 1)}", enclosed(keyword, stream)))
            else:
                shared.append(keyword)
        perturbation = "PERTURBATION" in step.parameters or bool(own)
        base = _State(dict.fromkeys(state.supports, 0.0)) if perturbation else state
        for title, keywords in own or [(name, [])]:
            if len(cases) >= source.MAX_LOAD_CASES:
                raise step.place.error(
                    f"there are more than the limit of {source.MAX_LOAD_CASES} cases; split the deck"
                )
            reached = self._after(base, shared + keywords)
            cases.append(self._load_case(title, number, reached))
        return state if perturbation else reached

    def _after(self, state: _State, keywords: list[Keyword]) -> _State:
        """Loads of one step add up. OP=NEW drops what was inherited under that keyword."""
        renewed = {each.name for each in keywords if each.get("OP", "MOD") == "NEW"}
        supports, added = {} if "BOUNDARY" in renewed else dict(state.supports), _State().loads
        for keyword in keywords:
            if keyword.name == "BOUNDARY":
                keyword.allow(OP=("NEW", "MOD"), TYPE=("DISPLACEMENT",))
                supports.update(pair for row in keyword.rows for pair in self._held(row))
            elif keyword.name in _LOADS:
                keyword.allow("FOLLOWER", "CONSTANTRESULTANT", OP=("NEW", "MOD"))
                for row in keyword.rows:
                    for key in self._targets(keyword.name, row):
                        added[keyword.name].setdefault(key, []).append(row)
            elif keyword.name == "TEMPERATURE":
                keyword.allow("OP")
                if self.expands and any(self._initial.get(n, 0.0) != t for n, t in self._temperatures(keyword)):
                    raise keyword.place.unsupported("a change of temperature")
                self.assembly.builder.skipped["*TEMPERATURE that strains nothing"] += 1
            elif keyword.name == "STATIC":
                keyword.allow("SOLVER", "DIRECT", "TIMERESET", "TOTALTIMEATSTART")
            else:
                raise keyword.place.error("is out of place; end the step or load case before it")
        loads = {name: ({} if name in renewed else state.loads[name]) | added[name] for name in _LOADS}
        return _State(supports, loads)

    def _temperatures(self, keyword: Keyword) -> Iterator[tuple[int, float]]:
        for row in keyword.rows:
            if self.expands and any(row.real(i) not in (0, row.real(1)) for i in range(2, len(row.fields))):
                raise row.place.unsupported("a temperature gradient")
            yield from ((node, row.real(1)) for node in self.assembly.nodes(row.text(0), MODEL, row.place))

    def _held(self, row: Row) -> Iterator[tuple[tuple[int, int], float]]:
        named = _NAMED.get(row.text(1))
        components = [int(digit) - 1 for digit in named] if named else component_range(row, 1).tolist()
        nodes, value = self.assembly.nodes(row.text(0), MODEL, row.place), row.real(3)
        return (((node, component), value) for node in nodes for component in components)

    def _targets(self, name: str, row: Row) -> list[tuple[Any, ...]]:
        if name == "CLOAD":
            return [(node, row.integer(1)) for node in self.assembly.nodes(row.text(0), MODEL, row.place)]
        if name == "DSLOAD" or row.text(1) == "GRAV":
            return [(row.text(0), row.text(1))]
        return [(label, row.text(1)) for label in self.assembly.labels("element", row.text(0), MODEL, row.place)]

    def _load_case(self, name: str, number: int, state: _State) -> LoadCase:
        loading, shape, assembly = Loading(self.model), (len(self.model.points), 6), self.assembly
        held, prescribed = np.zeros(shape, bool), np.zeros(shape)
        for dof, value in state.supports.items():
            held[dof], prescribed[dof] = True, value
        for (node, component), row in _each(state.loads["CLOAD"]):
            loading.at_nodes[node] += row.real(2) * assembly.builder.direction(node, component, row.place)
        for (label, kind), row in _each(state.loads["DLOAD"]):
            if kind == "GRAV":
                self._weigh(loading, row)
            elif label in assembly.builder.elements and not assembly.builder.elements[label].is_shell:
                self._load_beam(loading, label, row)
            else:
                self._press(loading, label, row, 1.0)
        for (surface, _), row in _each(state.loads["DSLOAD"]):
            for label, face in assembly.surface(surface, MODEL, row.place)[1]:
                if face.text(1) not in ("SPOS", "SNEG"):
                    raise row.place.unsupported("a load on a surface that is not the SPOS or SNEG face of shells")
                self._press(loading, label, row, -1.0 if face.text(1) == "SPOS" else 1.0)
        loads = loading.at_nodes, loading.distributed()
        return LoadCase(name, number, *loads, held, prescribed, self.ties, loading.distribution())

    def _weigh(self, loading: Loading, row: Row) -> None:
        vector, elements = row.real(2) * unit_vector(row.vector(3), row.place), self.assembly.builder.elements
        labels = self.assembly.labels("element", row.text(0), MODEL, row.place) if row.text(0) else self.assembly.cells
        own = [elements[label].number for label in labels if label in elements]
        loading.accelerate(vector, own, [self.masses[label] for label in labels if label in self.masses])

    def _press(self, loading: Loading, label: str, row: Row, sign: float) -> None:
        """On an element a pressure acts along the normal, and on a surface it pushes into that face."""
        element, kind, size = self.assembly.builder.element(label, row.place, shell=True), row.text(1), row.real(2)
        if kind == "P":
            loading.press(element, [sign * size] * 4)
        elif kind == "HP":
            heights = self.model.points[element.nodes[: corner_count(element)], 2]
            depth = row.place.positive(abs(row.real(4) - row.real(3)), "the distance between the two heights")
            shares = np.maximum((heights - row.real(3)) * np.sign(row.real(4) - row.real(3)) / depth, 0)
            loading.press(element, (sign * size * shares).tolist())
        elif kind == "TRVEC":
            loading.press(element, [size] * 4, unit_vector(row.vector(3), row.place).tolist())
        else:
            raise row.place.unsupported(f"the load {kind[:20]} on a shell", "use P, HP, TRVEC or GRAV")

    def _load_beam(self, loading: Loading, label: str, row: Row) -> None:
        kinds = ("PX", "PY", "PZ", "P1", "P2")
        if row.text(1) not in kinds:
            raise row.place.unsupported(f"the load {row.text(1)[:20]} on a beam", "use PX, PY, PZ, P1, P2 or GRAV")
        for _, piece, _ in self.assembly.builder.elements[label].pieces:
            (axes,), (length,) = bar_axes(self.model, np.array([piece]))
            load = row.real(2) * np.vstack([np.eye(3), axes[1:]])[kinds.index(row.text(1))]
            loading.along(piece, (0, 1), np.array([load, load]), length, row.place)


def _each(lines: _Lines) -> Iterator[tuple[Any, Row]]:
    return ((key, row) for key, rows in lines.items() for row in rows)
