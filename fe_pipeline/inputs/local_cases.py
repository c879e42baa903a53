"""From [local_loads] to load cases: their unit loads on a hull, and their part in the loading of each condition."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Self, TypeVar, get_args

import numpy as np
import shapely

from fe_pipeline.errors import InputError, blaming, leave_out, note, suggest
from fe_pipeline.fem import ShellMesh
from fe_pipeline.geometry.compartments import Compartments, Space
from fe_pipeline.geometry.space import X, Y, Z
from fe_pipeline.inputs.local_loads import OF_WAVES, LocalLoads, in_condition
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.loads import ClosedFormResponses, Loading, SeaLoading, Ship
from fe_pipeline.loads.local_responses import (
    LOCAL_LOADS,
    ROLL_DAMPING,
    WithLocalResponses,
    usual_roll_period,
    usual_splash_zone,
)
from fe_pipeline.loads.ship import SEA_WATER
from fe_pipeline.loads.spectra import GRAVITY
from fe_pipeline.loads.usual import WithHorizontal, as_given
from fe_pipeline.submodel.fluid_loads import Contents, FluidLoad, Girth, Sea, StillSea, TankPressure, WavePressure

L = TypeVar("L", bound=Loading)

KEY = "local_loads"
_G = 1000 * GRAVITY
_TONNES = 1e-12
"""One kg/m³ in t/mm³."""
_MOTIONS = {"vertical": Z, "transverse": Y, "longitudinal": X, "roll": 0 * X}
_SLACK = (0.2, 0.9)
"""The fillings between which a liquid may slosh."""
_MOST_LOST = 0.03


@dataclass(frozen=True)
class _Case:
    """The load case of the `sea` or of the `tanks`, for one `part` of their load, with the RAO that drives it."""

    fluid: str
    part: str = ""
    rao: str | None = None

    @property
    def unit(self) -> str:
        return LOCAL_LOADS[self.rao or ("keel_pressure" if self.fluid == "sea" else "vertical_acceleration")]

    @property
    def title(self) -> str:
        if self.fluid == "tanks":
            return f"tanks, {self.part}"
        return f"wave pressure, {self.part}" if self.part else "sea pressure"


@dataclass(frozen=True)
class LocalCases:
    """The `table` of a ship in the loading conditions that have these `draughts`, in mm.

    `ship` is given where waves act. Conditions that are alike share their load cases.
    """

    table: LocalLoads
    draughts: Mapping[str, float]
    ship: Ship | None = None

    @classmethod
    def of(
        cls, table: LocalLoads, sea: SeaLoads | None = None, conditions: Sequence[str] = (), ship: Ship | None = None
    ) -> Self:
        """In the conditions of the `sea` loads, or else the named `conditions`, or else those that the table names.

        The `ship` is that of loads which are not the sea's.
        """
        with blaming(KEY):
            own = {each.name: each.draught for each in sea.conditions} if sea else {}
            if sea and not own:
                conditions = [each.condition for each in sea.response.entries() if each.condition] or ["service"]
            named = [name for values in table.tables().values() for name in values]
            names = list(dict.fromkeys(own or conditions or named or ["service"]))
            for key, values in table.tables().items():
                for name in sorted(values.keys() - set(names)):
                    raise InputError(f"there is no loading condition {name!r}; {suggest(name, names)}", key=key)
                for name in (each for each in names if each not in values):
                    raise InputError(f"has no value for the loading condition {name!r}; add it", key=key)
            ship = sea.ship if sea else ship
            draughts: dict[str, float] = {}
            for name in names:
                draught = own.get(name) or (ship.draught if ship else None)
                if (draught := draught if table.draught is None else in_condition(table.draught, name)) is None:
                    raise InputError("this is required, as the loads give no ship's draught; add it", key="draught")
                draughts[name] = draught
            found = cls(table, draughts, ship if _has_waves(table, sea) else None)
            if found.ship and not all(draughts.values()):
                raise InputError("is 0, so no wave can act; raise it, or set waves = false", key="draught")
            if not found.units:
                raise InputError("holds no load, with no draught and no tank that is filled; remove it")
        return found

    @property
    def units(self) -> dict[str, str]:
        """Of each load case, in their order."""
        return {name: case.unit for condition in self.draughts for name, case in self._cases(condition).items()}

    def steady(self, condition: str) -> dict[str, float]:
        """The amount of each load case that acts in still water, in a loading `condition`."""
        amounts = {
            "sea pressure": self.table.sea_density * _TONNES * _G * self.draughts[condition],
            "tanks, vertical": _G,
        }
        return {name: amounts[case.title] for name, case in self._cases(condition).items() if case.title in amounts}

    def sources(self, condition: str) -> dict[str, str]:
        """In words, where each of the `steady` amounts comes from."""
        tanks = ", ".join(f"{name} {filling:.0%} full" for name, filling, _ in self._filled(condition))
        words = {"sea": f"at the keel, {self.draughts[condition] / 1000:.4g} m deep", "tanks": f"gravity, on {tanks}"}
        return {name: words[self._cases(condition)[name].fluid] for name in self.steady(condition)}

    def parts(self, condition: str) -> dict[str, str]:
        """For each load case of a `condition`, its point of the girth or its motion; "" for the sea at rest."""
        return {name: case.part for name, case in self._cases(condition).items()}

    def added_to(self, loading: L) -> L:
        """A `loading` of one of the conditions, whose load cases end with these, with what drives them."""
        found = replace(
            loading,
            held={**loading.held, **self.steady(loading.condition)},
            sources={**loading.sources, **dict.fromkeys(self.units, ""), **self.sources(loading.condition)},
        )
        if self.ship is None or not isinstance(found, SeaLoading):
            return found
        raos = {name: case.rao for name, case in self._cases(found.condition).items() if case.rao}
        whole = found.response.raos
        given = as_given(whole)
        for name in (each for each in raos.values() if given.units.get(each, LOCAL_LOADS[each]) != LOCAL_LOADS[each]):
            raise InputError(f"needs the RAO {name!r} in {LOCAL_LOADS[name]}; correct its unit", key=KEY)
        wanted = tuple(each for each in raos.values() if each not in given.units)
        response, table = found.response, self.table
        if wanted:
            hull = self._closed_forms(found)
            period = in_condition(table.roll_period, found.condition) or usual_roll_period(hull.ship)
            reflection = 1.0 if table.reflection is None else table.reflection
            local = WithLocalResponses(given, hull, wanted, period, table.roll_damping or ROLL_DAMPING, reflection)
            response = response.with_raos(replace(whole, given=local) if isinstance(whole, WithHorizontal) else local)
        sources = {
            name: "; ".join(
                filter(
                    None,
                    [
                        found.sources[name],
                        "estimated from the main dimensions" if rao in wanted else found.source(name),
                    ],
                )
            )
            for name, rao in raos.items()
        }
        return replace(found, response=response, raos={**found.raos, **raos}, sources={**found.sources, **sources})

    def on(self, hull: Compartments, mesh: ShellMesh | None = None) -> dict[str, FluidLoad]:
        """The unit load of each load case. The `mesh` of a deck is checked to have the `hull`'s section throughout."""
        with blaming(KEY):
            spaces, loads = self._spaces(hull), dict[str, FluidLoad]()
            for condition, draught in self.draughts.items():
                _, keel, _, deck = hull.sea.section.bounds
                if draught >= deck - keel:
                    raise InputError(
                        f"{draught:g} mm is above the hull's depth of {deck - keel:.0f} mm; lower it", key="draught"
                    )
                sea = Sea(hull.sea, draught, self.table.sea_density * _TONNES)
                contents = tuple(self._contents(condition, spaces, hull))
                for name, case in self._cases(condition).items():
                    loads[name] = self._load(case, sea, contents)
                    if mesh and name in self.steady(condition):
                        _check_weight(name, loads[name], hull, mesh)
        return loads

    def name_gaps(self) -> None:
        """Warn of what the loads leave out, and of the constants that the case has not replaced."""
        table = self.table
        if self.ship is None and table.waves is None:
            leave_out(
                "the pressure of waves and the inertia of cargo are left out, as only sea loads give their phases; "
                f"give sea loads, or set {KEY}.waves = false if they do not matter or the cycles hold them"
            )
        if self.ship:
            usual = {
                "roll_period": f"{usual_roll_period(self.ship):.3g} s",
                "roll_damping": f"{ROLL_DAMPING:g}",
                "splash_zone": f"{usual_splash_zone(self.ship) / 1000:.2g} m",
            }
            if assumed := ", ".join(f"{key} = {value}" for key, value in usual.items() if getattr(table, key) is None):
                note(f"{KEY} uses constants that are recalled or assumed, and unverified ({assumed}); give your own")
        for tank in table.tanks if self.ship else ():
            fillings = [in_condition(tank.filling, condition) for condition in self.draughts]
            if tank.angle_of_repose is None and any(_SLACK[0] < each < _SLACK[1] for each in fillings):
                note(f"the tank {tank.name!r} is slack, and its liquid is taken not to slosh; check that apart")

    def assumptions(self) -> Iterator[str]:
        """For a report."""
        yield (
            "The sea and the tanks press on the plating and on the crack's faces. The girder's moment and shear that "
            "they make in the model are taken out at the crack, as the girder's own loads hold them."
        )
        if self.ship is None:
            yield "That pressure is steady: no pressure of waves and no inertia of cargo is added to the cycles."
        else:
            yield (
                "Unless an RAO file has them, wave pressure and accelerations are first estimates from the main "
                "dimensions, with their phases to the moments. They have not been compared with a seakeeping program."
            )

    def _filled(self, condition: str) -> tuple[tuple[str, float, float], ...]:
        """The name, the filling and the density of each tank that holds anything."""
        found = (
            (t.name, in_condition(t.filling, condition), in_condition(t.density, condition)) for t in self.table.tanks
        )
        return tuple(each for each in found if each[1])

    def _cases(self, condition: str) -> dict[str, _Case]:
        cases = [_Case("sea")] * bool(self.draughts[condition])
        if self.ship:
            cases += [_Case("sea", point, f"{point} pressure".replace(" ", "_")) for point in get_args(Girth)]
        if self._filled(condition):
            moving = [_Case("tanks", motion, f"{motion}_acceleration") for motion in _MOTIONS]
            cases += moving if self.ship else [_Case("tanks", "vertical")]
        return {self._name(case, condition): case for case in cases}

    def _name(self, case: _Case, condition: str) -> str:
        """With the first of the conditions that share it, unless all that have such a load do."""
        states: dict[str, object] = dict(self.draughts)
        if case.fluid == "tanks":  # The ship rolls about her waterline.
            states = {n: self._filled(n) and (self._filled(n), case.part == "roll" and states[n]) for n in states}
        first = next(name for name, state in states.items() if state == states[condition])
        return case.title if len(set(filter(None, states.values()))) == 1 else f"{case.title} ({first})"

    def _closed_forms(self, loading: SeaLoading) -> ClosedFormResponses:
        assert self.ship is not None
        given, draught = as_given(loading.response.raos), self.draughts[loading.condition]
        if isinstance(given, ClosedFormResponses):
            if abs(given.ship.draught / draught - 1) > 0.01:
                message = f"is {draught:g} mm in {loading.condition!r}, and {given.ship.draught:g} mm in the sea loads"
                raise InputError(f"{message}; remove it here", key=f"{KEY}.draught")
            return given
        if loading.position is None:
            raise InputError("wave pressure needs the position of each segment; add it to the sea loads", key=KEY)
        note(
            "wave pressure from the main dimensions takes its phase from the wave's crest amidships; check that the "
            "RAO file's phases do too"
        )
        afloat = self.ship.replace(draught=draught, block_coefficient=self.ship.block, displacement=None)
        return ClosedFormResponses(afloat, loading.position)

    def _spaces(self, hull: Compartments) -> dict[str, list[Space]]:
        """Of each tank: its own, and any twin's."""
        found = {}
        for number, tank in enumerate(self.table.tanks, 1):
            with blaming(f"tanks[{number}]"):
                found[tank.name] = [own := hull.tank(tank.within, tank.x)]
                if tank.mirrored and not _overlap(own, twin := hull.tank([(-y, z) for y, z in tank.within], tank.x)):
                    found[tank.name].append(twin)
                elif tank.mirrored:  # It spans the centreline, so the two are one.
                    found[tank.name] = [replace(own, section=shapely.union(own.section, twin.section))]
        for (first, these), (second, those) in combinations(found.items(), 2):
            if any(_overlap(one, other) for one in these for other in those):
                raise InputError(f"{first!r} and {second!r} share a space; part them by x or within", key="tanks")
        return found

    def _contents(self, condition: str, spaces: Mapping[str, list[Space]], hull: Compartments) -> Iterator[Contents]:
        angles = {each.name: each.angle_of_repose or 0.0 for each in self.table.tanks}
        for name, filling, density in self._filled(condition):
            for space in spaces[name]:
                level = space.level(filling)
                centre = np.r_[np.clip(space.x, *hull.x).mean(), space.below(level).centroid.coords[0]]
                yield Contents(name, space, density * _TONNES, level, centre, 1 - np.sin(np.radians(angles[name])))

    def _load(self, case: _Case, sea: Sea, contents: tuple[Contents, ...]) -> FluidLoad:
        if case.fluid == "tanks":
            axis = Z * (sea.space.section.bounds[1] + sea.draught)
            turning = np.radians(case.part == "roll") * np.cross(X, [each.centre - axis for each in contents])
            return TankPressure(contents, _MOTIONS[case.part] + turning)
        if self.ship is None or not case.part:
            return StillSea(sea)
        point: Girth = case.part  # type: ignore[assignment]
        return WavePressure(sea, point, self.table.splash_zone or usual_splash_zone(self.ship))


def _has_waves(table: LocalLoads, sea: SeaLoads | None) -> bool:
    if sea and table.waves is not False:
        if sea.ship is None:
            raise InputError("need the main dimensions; add the sea loads' ship, or set this to false", key="waves")
        if abs(table.sea_density / SEA_WATER - 1) > 0.03:
            raise InputError(
                f"wave pressure is for water within 3 % of {SEA_WATER:g} kg/m³; remove it", key="sea_density"
            )
        return True
    for key in ("waves", *OF_WAVES):
        if getattr(table, key) is not None and getattr(table, key) is not False:
            raise InputError("needs sea loads, which give the pressure its phase; give those, or remove it", key=key)
    return False


def _overlap(first: Space, second: Space) -> bool:
    shared = first.section.intersection(second.section)
    return bool(shared.area > shared.length and max(first.x[0], second.x[0]) < min(first.x[1], second.x[1]))


def _check_weight(name: str, load: FluidLoad, hull: Compartments, mesh: ShellMesh) -> None:
    """The pressure on a deck's plating must add up to the buoyancy, or the weight, of the prism."""
    if isinstance(load, StillSea):
        space = load.sea.space
        wanted = space.below(space.section.bounds[1] + load.sea.draught).area * np.ptp(hull.x) / load.sea.draught
    else:
        assert isinstance(load, TankPressure)
        wanted = -sum(
            c.density * c.space.below(c.level).area * np.ptp(np.clip(c.space.x, *hull.x)) for c in load.contents
        )
    share = load.on_cells(mesh)[..., 2].sum() / wanted
    if abs(share - 1) > _MOST_LOST:
        raise InputError(
            f"the deck's plating takes {share:.0%} of the load {name!r}, so its section is not that of its aft end "
            "throughout, or is not tight; give a model of a prismatic length"
        )
