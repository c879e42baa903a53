"""Free growth, against measured paths and closed forms."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest
import shapely

from fe_pipeline.errors import AnalysisError
from fe_pipeline.fatigue import growth
from fe_pipeline.fatigue.growth.combination import proportional_values
from fe_pipeline.fatigue.growth.steering import Steering
from fe_pipeline.fatigue.growth.stepping import grow_path
from fe_pipeline.fem import Solver, assemble
from fe_pipeline.geometry import FlatPlate, PathCrack
from fe_pipeline.materials import Material
from fe_pipeline.sif.handbook import CentreCrackedPanel
from fe_pipeline.sif.specimen_loads import Load
from fe_pipeline.sif.specimen_paths import SpecimenPaths

LAW = growth.Paris(C=5e-13, m=3, units="mm")
STRESS = growth.CyclicStress(spectrum=growth.Blocks.of(100.0), steady=50.0)
STEEL = Material(youngs_modulus=200_000)


def plate(width, height, kind=SpecimenPaths, material=STEEL, **keys):
    body = FlatPlate(width=width, height=height, thickness=10, model="plane_stress", **keys)
    return kind(body, Load(tension=1), material)


def grown(model, points, final, **keys):
    """The path, and the life to the `final` length under a range of 100 times the load."""
    crack = PathCrack(points=points)
    first = model.solve(crack.place(model.body), crack.length)
    steering = Steering(LAW, STRESS, partial(proportional_values, load_case="load", stress=1.0), np.eye(1), np.ones(1))
    path = grow_path(model, steering, first, lambda solutions: solutions[-1].length >= final, **keys)
    geometry = growth.Geometry(steering.table(path.solutions, path.length))
    return path, growth.grow(geometry, LAW, STRESS, crack.length, final_length=final).cycles[0, -1]


def test_a_straight_crack_stays_straight_and_has_the_handbooks_life():
    path, life = grown(plate(200, 800), [[-10, 0], [10, 0]], 100)
    handbook = growth.handbook_geometry(CentreCrackedPanel(width=200))
    assert life == pytest.approx(growth.grow(handbook, LAW, STRESS, 20, final_length=100).cycles[0, -1], rel=0.005)
    assert max(abs(trail.points[:, 1]).max() for trail in path.trails) < 0.02


@dataclass(frozen=True)
class Pressed(SpecimenPaths):
    """The middle 40 mm of its two short sides are rigid, and are pressed together."""

    def displacements(self, specimen, cracked):
        x, y = cracked.mesh.points.T
        held = np.repeat(((abs(x) > 69.999) & (abs(y) < 20.5))[:, None], 2, axis=1)
        moved = np.zeros((len(x), 2, 2))
        moved[:, 0, 0] = -1e-3 * x
        return Solver(assemble(cracked.mesh, self.material), held).solve(0 * moved, moved * held[..., None])


def test_rethores_plate_in_compression():
    """Réthoré (2018), doi:10.5281/zenodo.1473126. The notch starts in almost pure shear."""
    centre, tip, hole = np.array([70, 35]), np.array([64.608, 18.911]), np.array([95, 35])
    mouth = hole + 15 * (tip - hole) / np.linalg.norm(tip - hole)
    pmma = Material(youngs_modulus=3200, poisson_ratio=0.38)
    model = plate(140, 70, Pressed, pmma, holes=[{"centre": [25, 0], "diameter": 30}])
    path, _ = grown(model, (np.array([mouth, tip]) - centre).tolist(), 68)
    measured = [[62, 21.34], [60, 22.9], [55, 25.91], [50, 27.99], [45, 29.42], [40, 30.35], [30, 31.22], [20, 31.3]]
    line = shapely.LineString(path.trails[0].points[:, :2] + centre)
    assert shapely.distance(line, shapely.points(measured)).max() < 1.0


def test_each_tip_has_its_own_rate_and_one_goes_on_when_the_other_runs_out():
    model = plate(100, 300)
    path, _ = grown(model, [[25, 0], [40, 0]], 40, tolerance=0.06)
    inner, outer = sorted(path.trails, key=lambda trail: trail.points[0, 0])
    assert outer.points[-1] == pytest.approx([50, 0, 0], abs=0.02)
    assert 25 - inner.until(outer.lengths[-1]).points[-1, 0] < 0.8 * 10
    assert [len(each.frames) for each in (path.solutions[0], path.solutions[-1])] == [2, 1]


@dataclass(frozen=True)
class Brittle(SpecimenPaths):
    def solve(self, crack, length):
        if length > 30:
            raise AnalysisError("no mesh")
        return super().solve(crack, length)


def test_a_step_that_cannot_be_meshed_keeps_the_path_so_far():
    path, _ = grown(plate(200, 400, Brittle), [[-12, 0], [12, 0]], 100)
    assert (path.end, path.reason) == ("stuck", "no mesh")
    assert 27 < path.length <= 30
