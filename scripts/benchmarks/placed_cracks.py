"""Two hundred seeded cracks, in any direction, over all the plates and members of two hulls and two decks.

Each must solve with no help, or be refused before any solve. Short ones that are clear of junctions are compared with
the infinite plate. The decks are two of pyNastran's examples; BENCHMARK_DECKS names the folder that holds them.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from benchmarks.measuring import STEEL
from benchmarks.models import MAIN_CASE

from fe_pipeline import load_case
from fe_pipeline.errors import FePipelineError, InputError, collecting_warnings
from fe_pipeline.geometry.crack_series import CrackSeries, ThroughCracks, WeldToeCracks
from fe_pipeline.geometry.location import SAME_PLATING, Location
from fe_pipeline.geometry.obstacles import LOADED_END
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.inputs.decks.reading import read_deck
from fe_pipeline.sif.numeric import CrackSolution, solve_crack
from fe_pipeline.sif.site import Site
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.imported import Rebuilt
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel

HULLS = {"bulk carrier": MAIN_CASE, "tanker": MAIN_CASE.with_name("tanker.toml")}
DECKS = {"wing box": "femap_wing_box.bdf", "support structure": "patran_support_structure.dat"}
EACH, BATCH = 50, 5
"""Cracks in each model, and in each solution of a hull, whose mesh is refined round them."""
LENGTHS = 2.0, 20.0
"""In thicknesses."""
CLEAR = 3.0
"""In lengths of a crack, from its centre to any edge, knuckle or member, if it is to count as in an infinite plate.
Supports and loads must be twice as far."""
_FLAT = np.cos(np.radians(1))
AGREES = 0.03
OPTIONS = MeshOptions()


@dataclass(frozen=True)
class Subject:
    """A structure, and how to solve it for some sites."""

    structure: Structure
    solve: Callable[[Sequence[Site]], GlobalModel]

    @classmethod
    def hull(cls, path: Path) -> "Subject":
        case = load_case(path)
        hull = case.hull.hull() if hasattr(case.hull, "hull") else case.hull
        loads = {name: GIRDER_LOADS[name] for name in ("vertical", "horizontal", "torsion")}
        return cls(hull.structure(), lambda sites: solve_hull(hull, STEEL, [s.placed for s in sites], OPTIONS, loads))

    @classmethod
    def deck(cls, path: Path) -> "Subject":
        deck = read_deck(path)
        rebuilt = Rebuilt.of(deck.model, deck.load_cases)
        solved = rebuilt.solve()
        return cls(rebuilt.structure, lambda sites: solved)


def run(only: str | None = None, seeds: Sequence[int] = range(EACH)) -> list[dict]:
    folder, rows = os.environ.get("BENCHMARK_DECKS"), []
    for number, name in enumerate([*HULLS, *DECKS]):
        if only not in (None, name):
            continue
        if name in DECKS and not folder:
            print(f"The {name} is left out: set BENCHMARK_DECKS to the folder of {DECKS[name]}")
            continue
        with collecting_warnings():
            subject = Subject.hull(HULLS[name]) if name in HULLS else Subject.deck(Path(folder or "", DECKS[name]))
            outcomes = list(_outcomes(subject, [(number, seed) for seed in seeds]))
        counts = {word: sum(each == word for each, _ in outcomes) for word in ("solved", "refused", "failed")}
        gaps = np.abs([gap for _, gap in outcomes if gap is not None])
        print(
            f"The {name}: {counts}; {len(gaps)} clear ones are within {gaps.max(initial=0):.2%} of the infinite plate"
        )
        rows.append({"name": f"cracks in the {name}", **counts, "agrees": not counts["failed"] and all(gaps < AGREES)})
    solved, count = sum(row["solved"] for row in rows), len(rows) * len(seeds)
    print(f"{solved} of {count} were solved; the aim is 95 %")
    return [*rows, {"name": "placed cracks", "agrees": solved >= 0.95 * count}]


def _outcomes(subject: Subject, seeds: Sequence[tuple[int, int]]) -> Iterator[tuple[str, float | None]]:
    """What became of each crack, and how far it is from the infinite plate if it should be near."""
    panels, layout, laid = subject.structure.plated().faceted().panels, Layout(subject.structure, None, OPTIONS), []
    for seed in seeds:
        location, cracks, is_clear = drawn(panels, np.random.default_rng(seed), f"seed {seed[1]}")
        try:
            site = layout.site(location, cracks, cracks.lengths[0])
            obstacles = subject.structure.obstacles.of_body(site.placed.body).seen_from(site.placed.frame).segments
            laid.append(
                (site, is_clear and not site.placed.bounds.grown(2 * CLEAR * site.length).clip(obstacles)[1].any())
            )
        except InputError as error:
            print(f"  {location.name}, in {location.member}: refused: {error}", flush=True)
            yield "refused", None
    for first in range(0, len(laid), BATCH):
        parent = subject.solve([site for site, _ in laid[first : first + BATCH]])
        for site, is_clear in laid[first : first + BATCH]:
            start, words = time.process_time(), f"  {site}, in {site.member}, {site.placed.thickness:.3g} mm thick"
            try:
                solution = solve_crack(parent, site, OPTIONS)
            except FePipelineError as error:
                print(f"{words}: FAILED: {error}", flush=True)
                yield "failed", None
                continue
            gap = _from_infinite_plate(solution) if is_clear else None
            words += f": error {solution.error:.1%}, {solution.unknowns} unknowns, {time.process_time() - start:.0f} s"
            print(words + ("" if gap is None else f", {gap:+.2%} from the infinite plate"), flush=True)
            yield "solved", gap


def drawn(panels: Sequence[Panel], random: np.random.Generator, name: str) -> tuple[Location, CrackSeries, bool]:
    """A crack whose line lies on plating, and whether it is a through crack that is clear of all else.

    Every place on a plate, web or flange is as likely as any other, and so is every direction. One in five is a surface
    crack. Nothing keeps one from a junction, a knuckle, a support or a load. The bulkheads on a
    hull's two ends take none: they are its boundary, and the same as those between.
    """
    areas = np.array([panel.shape.area * (panel.barred != LOADED_END) for panel in panels])
    while True:
        panel = panels[random.choice(len(panels), p=areas / areas.sum())]
        while not panel.shape.contains(shapely.Point(place := random.uniform(*np.reshape(panel.shape.bounds, (2, 2))))):
            pass
        angle, length = random.uniform(0, np.pi), panel.thickness * np.exp(random.uniform(*np.log(LENGTHS)))
        point, direction = panel.frame.to_outer(place), np.array([np.cos(angle), np.sin(angle)]) @ panel.frame.axes[:2]
        near = [each for each in panels if each.bounds.grown(CLEAR * length).holds(point)]
        plating = [each for each in near if abs(each.normal @ panel.normal) > SAME_PLATING and each.body == panel.body]
        line = point + np.outer(np.linspace(-0.5, 0.5, 25), (length + panel.thickness) * direction)
        if (np.min([each.distances(line) for each in plating], axis=0) < 0.25 * panel.thickness).all():
            break
    location, sizes = Location(name=name, position=point.tolist(), member=panel.name), {"lengths": [round(length, 1)]}
    if random.random() < 0.2:
        depths = [min(random.uniform(0.2, 0.7) * panel.thickness, length / 2)]
        sizes = {"lengths": [round(min(length, 19 * depths[0]), 1)]}  # No shallower shape is taken.
        face = random.choice([-1, 1]) * panel.normal
        return location, WeldToeCracks(**sizes, depths=depths, direction=direction.tolist(), face=face.tolist()), False
    turns = np.linspace(0, 2 * np.pi, 24)
    disc = np.vstack([r * length * np.column_stack([np.cos(turns), np.sin(turns)]) for r in np.linspace(0.5, CLEAR, 6)])
    near = [each for each in near if each.body == panel.body and each.distance(point) < CLEAR * length]
    is_plain = all(abs(each.normal @ panel.normal) > _FLAT and each.thickness == panel.thickness for each in near)
    gaps = np.min([each.distances(panel.frame.to_outer(place + disc)) for each in near], axis=0)
    cracks = ThroughCracks(**sizes, direction=direction.tolist(), stiffener="intact")
    return location, cracks, is_plain and gaps.max() < 0.25 * panel.thickness


def _from_infinite_plate(solution: CrackSolution) -> float:
    """The worst gap of the mean K_I from σ √(π a): under a pressure on the faces, and in the leading load case.

    There it is a share of the K that the largest stress on the ligament would give.
    """
    mean = np.mean([front.three_points("interaction_integral")[1, 0] for front in solution.fronts], axis=0)
    mean, case = mean / np.sqrt(np.pi * solution.site.length / 2), solution.leading
    gaps = mean[-1] - 1, (mean[case] - solution.stress[case]) / abs(solution.ligament_stress[case]).max()
    return float(max(gaps, key=abs))


if __name__ == "__main__":
    run(sys.argv[1], [int(each) for each in sys.argv[2:]] or range(EACH))
