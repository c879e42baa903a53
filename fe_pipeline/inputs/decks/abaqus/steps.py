"""Steps as load cases, each with what it inherits from those before it."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from fe_pipeline.errors import InputError, collecting_warnings, warn
from fe_pipeline.fem.abaqus import Dialect
from fe_pipeline.fem.imported import FeModel, LoadCase, MultiPointConstraint
from fe_pipeline.inputs.decks import source
from fe_pipeline.inputs.decks.abaqus.assembly import MODEL, ROTATIONS_OF_A_BODY, Assembly, enclosed
from fe_pipeline.inputs.decks.abaqus.constraints import component_range
from fe_pipeline.inputs.decks.abaqus.dialects import warn_of_dialect
from fe_pipeline.inputs.decks.abaqus.keywords import Keyword
from fe_pipeline.inputs.decks.abaqus.loads import Load, Loads
from fe_pipeline.inputs.decks.abaqus.sections import Sections
from fe_pipeline.inputs.decks.loading import Loading
from fe_pipeline.inputs.decks.source import Place, Row

_NAMED = {"ENCASTRE": "123456", "PINNED": "123", "XSYMM": "156", "YSYMM": "246", "ZSYMM": "345"}
_NAMED |= {"XASYMM": "234", "YASYMM": "135", "ZASYMM": "126"}
_LOADS = ("CLOAD", "DLOAD", "DSLOAD")
STEP_KEYWORDS = ("STEP", "ENDSTEP", "STATIC", "LOADCASE", "ENDLOADCASE", "BOUNDARY", "TEMPERATURE", *_LOADS)
EIGENVALUE_STEPS = ("FREQUENCY", "BUCKLE")


@dataclass
class _State:
    """`loads` go by their keyword and their key."""

    supports: dict[tuple[int, int], float] = field(default_factory=dict)
    loads: dict[str, dict[Hashable, list[Load]]] = field(default_factory=lambda: {name: {} for name in _LOADS})

    def at_rest(self) -> "_State":
        return _State(dict.fromkeys(self.supports, 0.0))


def read_steps(
    assembly: Assembly,
    model: FeModel,
    sections: Sections,
    ties: tuple[MultiPointConstraint, ...],
    *,
    expands: bool,
    dialect: Dialect | None,
) -> list[LoadCase]:
    """Temperatures matter only if a material `expands`. Without a `dialect`, both readings are compared."""
    conditions = [keyword for _, keyword in assembly.take("INITIALCONDITIONS")]
    keywords = [keyword for _, keyword in assembly.take(*STEP_KEYWORDS, *EIGENVALUE_STEPS)]
    _check_temperatures(assembly, conditions + keywords, expands)
    steps = _Steps(Loads(assembly, model, sections, dialect == "calculix"), keywords, ties)
    cases = []
    for place, case in steps.load_cases():
        cases.append(case)
        for caveat in steps.caveats(case):
            warn(f"{place}: {caveat}")
    assembly.builder.skipped.update(f"{each.place.name} step" for each in keywords if each.name in EIGENVALUE_STEPS)
    if dialect is None:
        other, unlike = _Steps(replace(steps.loads, calculix=True), keywords, ties), []
        with suppress(InputError), collecting_warnings():  # A deck that only Abaqus can read leaves no doubt.
            pairs = zip(cases, other.load_cases(), strict=True)
            unlike = [(place, own) for own, (place, case) in pairs if _differ(own, case) or any(other.caveats(case))]
        for place, case in unlike[:1]:
            more = f" and {len(unlike) - 1} later load cases" * (len(unlike) > 1)
            warn_of_dialect(place, f"Abaqus and CalculiX load or support {case.name!r}{more} differently")
    return cases


def _differ(one: LoadCase, other: LoadCase) -> bool:
    moved = (one.held != other.held).any() or (one.prescribed != other.prescribed).any()
    return bool(moved or abs(one.forces - other.forces).max() > 1e-9 * abs(one.forces).max())


@dataclass
class _Steps:
    loads: Loads
    keywords: list[Keyword]
    ties: tuple[MultiPointConstraint, ...]
    _preloaded: bool = False
    _repeats: Place | None = None

    def load_cases(self) -> Iterator[tuple[Place, LoadCase]]:
        state, number, count, stream = _State(), 0, 0, iter(self.keywords)
        for keyword in stream:
            if keyword.name == "BOUNDARY" and not number:
                state = self._after(state, [keyword])
                continue
            if keyword.name != "STEP":
                raise keyword.place.error("stands outside a step; move it between *STEP and *END STEP")
            number += 1
            state, reached = self._step(state, keyword, enclosed(keyword, stream), number)
            count += len(reached)
            if count > source.MAX_LOAD_CASES:
                limit = source.MAX_LOAD_CASES
                raise keyword.place.error(f"there are more than the limit of {limit} cases; split the deck")
            for title, each in reached:
                yield keyword.place, self._load_case(title, number, each)

    def caveats(self, case: LoadCase) -> Iterator[str]:
        """What CalculiX does with the latest load case that we do not, or that its author may not expect."""
        if not self.loads.calculix:
            return
        if self._preloaded:
            yield "CalculiX stiffens a perturbation step by the stress of the step before, which is left out here"
        if self._repeats:
            yield f"the set on line {self._repeats.line} repeats a member, which CalculiX loads each time, as we do"
        # A turn of the section that no support prevents moves its middle along a held direction.
        arms = np.einsum("nij,nj->ni", self.loads.model.axes, self.loads.arms)
        turns = abs(np.cross(arms[:, None], np.eye(3))) > 0.2 * np.linalg.norm(arms, axis=1)[:, None, None]
        for node in np.flatnonzero((turns & case.held[:, :3, None] & ~case.held[:, None, 3:]).any(axis=(1, 2)))[:1]:
            yield (
                f"CalculiX holds the middle of an offset section, and we hold {self.loads.model.node_name(node)} "
                "itself; hold its rotations too, or move the nodes to the middle"
            )

    def _step(
        self, state: _State, step: Keyword, inside: list[Keyword], number: int
    ) -> tuple[_State, list[tuple[str, _State]]]:
        """What the next step inherits, and this one's load cases.

        In Abaqus a perturbation step starts with the supports at rest, and leaves nothing behind. In CalculiX it ends
        the earlier loads, and its own loads and supports go on, as do those of an eigenvalue step. A frequency step
        brings the supports that it inherits to rest.
        """
        step.allow("NAME", "INC", "INCF", "PERTURBATION", "UNSYMM", "AMPLITUDE", "EXTRAPOLATION", NLGEOM=("NO",))
        name, calculix = step.parameters.get("NAME") or f"step {number}", self.loads.calculix
        perturbation = "PERTURBATION" in step.parameters or any(each.name == "BUCKLE" for each in inside)
        self._preloaded = perturbation and (any(state.loads.values()) or any(state.supports.values()))
        if calculix and perturbation:
            state = _State(state.supports)
        if eigenvalues := [each for each in inside if each.name in EIGENVALUE_STEPS]:
            warn(f"{name!r} is a {eigenvalues[0].place.name} step, and was not solved; only static steps are")
            if not calculix:
                return state, []
            if eigenvalues[0].name == "FREQUENCY":
                state = replace(state, supports=state.at_rest().supports)
            return self._after(state, [each for each in inside if each.name not in EIGENVALUE_STEPS]), []
        if not any(each.name == "STATIC" for each in inside):
            raise step.place.error("has no *STATIC; add it")
        shared, own, stream = [], list[tuple[str, list[Keyword]]](), iter(inside)
        for keyword in stream:
            if keyword.name != "LOADCASE":
                shared.append(keyword)
            elif calculix:
                raise keyword.place.error("is Abaqus's alone; make it a step, or correct the dialect")
            else:
                own.append((f"{name}: {keyword.parameters.get('NAME', len(own) + 1)}", enclosed(keyword, stream)))
        if not (perturbation or own):
            state = self._after(state, shared)
            return state, [(name, state)]
        cases = [(title, self._after(state.at_rest(), shared + keywords)) for title, keywords in own or [(name, [])]]
        return self._after(state, shared) if calculix else state, cases

    def _after(self, state: _State, keywords: list[Keyword]) -> _State:
        """Loads of one step add up. OP=NEW drops what was inherited under that keyword.

        CalculiX heeds it only in the first of its kind in a step, and makes one kind of *DLOAD and *DSLOAD.
        """
        calculix = self.loads.calculix
        kinds = ["DLOAD" if calculix and each.name == "DSLOAD" else each.name for each in keywords]
        pairs = list(zip(kinds, keywords, strict=True))
        heeded = dict(reversed(pairs)).items() if calculix else pairs
        renewed = {kind for kind, each in heeded if each.get("OP", "MOD") == "NEW"}
        supports, added = {} if "BOUNDARY" in renewed else dict(state.supports), _State().loads
        for kind, keyword in pairs:
            if kind == "BOUNDARY":
                keyword.allow(OP=("NEW", "MOD"), TYPE=("DISPLACEMENT",))
                supports.update(pair for row in keyword.rows for pair in self._held(row))
            elif kind in _LOADS:
                keyword.allow("FOLLOWER", "CONSTANTRESULTANT", OP=("NEW", "MOD"))
                for key, load in (pair for row in keyword.rows for pair in self.loads.of(keyword.name, row)):
                    added[kind].setdefault(key, []).append(load)
            elif kind == "STATIC":
                keyword.allow("SOLVER", "DIRECT", "TIMERESET", "TOTALTIMEATSTART")
            elif kind != "TEMPERATURE":
                raise keyword.place.error("is out of place; end the step or load case before it")
        loads = {name: ({} if name in renewed else state.loads[name]) | added[name] for name in _LOADS}
        return _State(supports, loads)

    def _held(self, row: Row) -> Iterator[tuple[tuple[int, int], float]]:
        assembly, named = self.loads.assembly, _NAMED.get(row.text(1))
        row.end_at(4)
        components = [int(digit) for digit in named] if named else (component_range(row, 1) + 1).tolist()
        for node, component in product(assembly.nodes(row.text(0), MODEL, row.place), components):
            if assembly.has_dof(node, component):
                own, number = assembly.dof(node, component, row.place)
                yield (own, number - 1), row.real(3)
            elif node in assembly.pinned_references:
                warn(f"{row.place}: {ROTATIONS_OF_A_BODY}, so this line does not hold them; hold those, if it should")

    def _load_case(self, name: str, number: int, state: _State) -> LoadCase:
        model, self._repeats = self.loads.model, None
        loading, shape = Loading(model, self.loads.assembly.builder.quadratic_edges), (len(model.points), 6)
        held, prescribed = np.zeros(shape, bool), np.zeros(shape)
        for dof, value in state.supports.items():
            held[dof], prescribed[dof] = True, value
        for load in (load for table in state.loads.values() for alike in table.values() for load in alike):
            self.loads.apply(loading, load)
            if abs(load.times) > 1:
                self._repeats = load.row.place
        return loading.load_case(name, number, held, prescribed, self.ties)


def _check_temperatures(assembly: Assembly, keywords: list[Keyword], expands: bool) -> None:
    """None may strain the model. The initial conditions come first among the `keywords`."""
    initial: dict[int, float] = {}
    solved = True
    for keyword in keywords:
        solved = keyword.name == "STEP" or (solved and keyword.name not in EIGENVALUE_STEPS)
        if keyword.name == "INITIALCONDITIONS":
            keyword.allow(TYPE=("TEMPERATURE", "VELOCITY"))
            assembly.builder.skipped[keyword.place.name] += 1
            if keyword.get("TYPE") == "TEMPERATURE":
                initial |= dict(_temperatures(assembly, keyword, expands))
        elif keyword.name == "TEMPERATURE" and solved:
            keyword.allow("OP")
            if expands and any(initial.get(n, 0.0) != t for n, t in _temperatures(assembly, keyword, expands)):
                raise keyword.place.unsupported("a change of temperature")
            assembly.builder.skipped["*TEMPERATURE that strains nothing"] += 1


def _temperatures(assembly: Assembly, keyword: Keyword, expands: bool) -> Iterator[tuple[int, float]]:
    for row in keyword.rows:
        if expands and any(row.real(i) not in (0, row.real(1)) for i in range(2, len(row.fields))):
            raise row.place.unsupported("a temperature gradient")
        yield from ((node, row.real(1)) for node in assembly.nodes(row.text(0), MODEL, row.place))
