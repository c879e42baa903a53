"""A hull's finite-element stages under the current `Execution`: kept in its cache, and shared among its workers.

Each stage is given only what it needs, such as the elastic constants of a steel, so that its fingerprint does not
change with the toughness or the loads. Each takes the place of the plain function of its name.
"""

import logging
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

from fe_pipeline.errors import AnalysisError, collecting_warnings
from fe_pipeline.execution import Execution
from fe_pipeline.execution.hashing import fingerprint
from fe_pipeline.execution.tasks import Outcome, Task
from fe_pipeline.geometry.fronts import PlacedCrack
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.location import Location
from fe_pipeline.inputs.decks import DeckHull, read_deck
from fe_pipeline.inputs.decks.hull import DeckModel, Extent
from fe_pipeline.materials import Material
from fe_pipeline.reads import Checksums
from fe_pipeline.sif import numeric
from fe_pipeline.sif.factors import Method
from fe_pipeline.sif.numeric import CrackSolution
from fe_pipeline.sif.site import Site
from fe_pipeline.submodel import crack_line, hot_spot, hull_model
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.hot_spot import HotSpot, HotSpotStress
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel, NodalLoad
from fe_pipeline.units import Floats

T = TypeVar("T")

_LOG = logging.getLogger(__name__)
_HELD_BY_WORKER: dict[str, GlobalModel] = {}


@dataclass(frozen=True)
class _Recipe:
    """The call that solves a global model, and the files that it rests on, as they were read."""

    function: Callable[..., GlobalModel]
    arguments: tuple[Any, ...]
    files: Checksums = field(default_factory=dict)

    @property
    def task(self) -> Task:
        return Task(self.function, self.arguments, tuple(self.files), tuple(self.files.values()))

    @cached_property
    def key(self) -> str:
        with self.task.reading():
            return fingerprint(self.task)

    def solve_again(self) -> GlobalModel:
        """Its warnings were given the first time."""
        with collecting_warnings(), self.task.reading():
            return self.function(*self.arguments)


@dataclass(frozen=True)
class _StagedModel(GlobalModel):
    """A changed copy has no recipe, and so is neither cached nor sent to workers."""

    recipe: _Recipe | None = field(default=None, init=False, repr=False)


@dataclass(frozen=True)
class _DeferredSolver:
    """No factorisation is stored, so a model from the cache is solved again if a crack turns out to need it."""

    recipe: _Recipe
    backend: str

    @cached_property
    def model(self) -> GlobalModel:
        return self.recipe.solve_again()

    def solve(self, *loads: Any) -> Any:
        return self.model.solver.solve(*loads)


def _elastic(material: Material) -> Material:
    return Material(youngs_modulus=material.youngs_modulus, poisson_ratio=material.poisson_ratio)


def _global_model(recipe: _Recipe, quicker: Callable[[], GlobalModel] | None = None) -> GlobalModel:
    """The model that a recipe solves. `quicker` gives the same one in this process."""
    cache, solvers = Execution.current().cache, []

    def solve() -> tuple[dict[str, Any], str]:
        with recipe.task.reading():
            model = quicker() if quicker else recipe.function(*recipe.arguments)
        solvers.append(model.solver)
        kept = {each.name: getattr(model, each.name) for each in fields(GlobalModel) if each.name != "solver"}
        return kept, str(model.solver.backend)

    kept, backend = cache.remembered(recipe.key, solve, "the global model") if cache else solve()
    solver: Any = solvers[0] if solvers else _DeferredSolver(recipe, backend)
    model = _StagedModel(solver=solver, **kept)
    object.__setattr__(model, "recipe", recipe)
    return model


def solve_hull(
    hull: Hull,
    material: Material,
    cracks: Sequence[PlacedCrack] = (),
    options: MeshOptions | None = None,
    loads: Mapping[str, NodalLoad] = UNIT_MOMENTS,
) -> GlobalModel:
    return _global_model(_Recipe(hull_model.solve_hull, (hull, _elastic(material), cracks, options, loads)))


def solve_from_files(
    function: Callable[..., GlobalModel],
    arguments: tuple[Any, ...],
    files: Checksums,
    quicker: Callable[[], GlobalModel],
) -> GlobalModel:
    """The model that `function(*arguments)` solves from these `files`, as a worker can for itself.

    `quicker` gives the same one in this process, which has read them already.
    """
    return _global_model(_Recipe(function, arguments, files), quicker)


def solve_deck(
    deck: DeckModel,
    material: Material,
    cracks: Sequence[PlacedCrack],
    options: MeshOptions,
    loads: Mapping[str, NodalLoad],
) -> GlobalModel:
    own = (_elastic(material), cracks, options, loads)
    return solve_from_files(_read_and_solve, (deck.hull, deck.extent, *own), deck.files, lambda: deck.solve(*own))


def _read_and_solve(hull: DeckHull, extent: Extent, *arguments: Any) -> GlobalModel:
    return DeckModel.of(hull, read_deck(hull.deck, hull.dialect), extent).solve(*arguments)


def stress_on_line(
    parent: GlobalModel, crack: PlacedCrack, positions: Floats, options: MeshOptions | None = None
) -> Floats:
    return _derived("an uncracked submodel", crack_line.stress_on_line, parent, crack, positions, options)


def hot_spot_stresses(parent: GlobalModel, spots: Sequence[HotSpot]) -> tuple[HotSpotStress, ...]:
    return _derived("the hot spots", hot_spot.hot_spot_stresses, parent, spots) if spots else ()


def _derived(name: str, function: Callable[..., T], parent: GlobalModel, *arguments: Any) -> T:
    recipe, cache = getattr(parent, "recipe", None), Execution.current().cache
    if not (cache and recipe):
        return function(parent, *arguments)
    return cache.remembered(_key(recipe, function, *arguments), lambda: function(parent, *arguments), name)


def solve_crack(
    parent: GlobalModel,
    site: Site,
    options: MeshOptions | None = None,
    *,
    method: Method = "displacement_correlation",
    tolerance: float | None = None,
) -> CrackSolution:
    """In this process."""
    return replace(_derived(str(site), _solve, parent, _job(site, options, method, tolerance)), site=site)


def solve_cracks(
    parent: GlobalModel, sites: Sequence[Site], options: MeshOptions, method: Method, tolerance: float | None
) -> list[Outcome]:
    """For each site its `CrackSolution`, or why it has none. An interrupt, or a lost cluster, keeps what is done."""
    execution, recipe = Execution.current(), getattr(parent, "recipe", None)
    cache = execution.cache if recipe else None
    jobs = [_job(site, options, method, tolerance) for site in sites]
    done: dict[int, Outcome] = {}

    def computed(waiting: Sequence[int]) -> Generator[tuple[int, Outcome], None, None]:
        if not (recipe and execution.asks_for_workers):
            yield from ((index, Task(_solve, (parent, jobs[index])).attempt()) for index in waiting)
            return
        apart = replace(recipe.task, function=_solve_apart)
        tasks = ((index, replace(apart, arguments=(recipe.task, recipe.key, jobs[index]))) for index in waiting)
        with closing(execution.on_workers(tasks)) as finished:
            for index, outcome in finished:
                _LOG.info("%d of %d: %s", len(done) + 1, len(sites), sites[index])
                yield index, outcome

    unsolved = "interrupted"
    try:
        if cache and recipe:
            done |= {index: found for index, job in enumerate(jobs) if (found := cache.get(_key(recipe, _solve, job)))}
        if done:
            _LOG.info("Reusing %d of the %d cracks from the cache", len(done), len(sites))
        with closing(computed([index for index in range(len(sites)) if index not in done])) as finished:
            for index, outcome in finished:
                done[index] = outcome
                if outcome.error is not None:
                    _LOG.info("That failed: %s", outcome.error)
                if cache and recipe:
                    cache.put(_key(recipe, _solve, jobs[index]), outcome)
    except KeyboardInterrupt:
        _LOG.info("Interrupted; keeping the cracks that are done")
    except AnalysisError as error:
        unsolved = str(error)
    outcomes = [done.get(index, Outcome(error=unsolved)) for index in range(len(sites))]
    return [
        replace(each, value=each.value and replace(each.value, site=site))
        for each, site in zip(outcomes, sites, strict=True)
    ]


_Job = tuple[Site, MeshOptions | None, Method, float | None]


def _job(site: Site, options: MeshOptions | None, method: Method, tolerance: float | None) -> _Job:
    """Without the location's own steel and temperature."""
    bare = Location(name=site.location.name, position=site.location.position)
    return replace(site, location=bare), options, method, tolerance


def _key(recipe: _Recipe, function: Callable[..., Any], *arguments: Any) -> str:
    return fingerprint(recipe.key, function, arguments)


def _solve(parent: GlobalModel, job: _Job) -> CrackSolution:
    site, options, method, tolerance = job
    solver: Any = parent.solver
    whole = solver.model if isinstance(solver, _DeferredSolver) else parent
    return numeric.solve_crack(whole, site, options, method=method, tolerance=tolerance)


def _solve_apart(task: Task, key: str, job: _Job) -> CrackSolution:
    """A factorisation cannot travel, so each worker makes its own, once."""
    if key not in _HELD_BY_WORKER:
        _HELD_BY_WORKER.clear()
        _HELD_BY_WORKER[key] = _Recipe(task.function, task.arguments).solve_again()
    return _solve(_HELD_BY_WORKER[key], job)
