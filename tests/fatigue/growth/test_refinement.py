"""The adding of solutions, on handbook formulas that stand in for finite elements."""

from dataclasses import replace

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisError, AnalysisWarning, InputError
from fe_pipeline.fatigue.growth import Blocks, Geometry, Loading, Paris, grow, handbook_geometry
from fe_pipeline.fatigue.growth.refinement import Refiner
from fe_pipeline.fatigue.growth.sources import part_through_table
from fe_pipeline.sif.handbook import CentreCrackedPanel
from fe_pipeline.sif.handbook.part_through_details import SurfaceCrackedPlate

PANEL = handbook_geometry(CentreCrackedPanel(width=800)).through


def solve(length):
    if length > 760:
        raise InputError("does not fit")
    return PANEL.at(np.array(length))


@pytest.mark.parametrize("tolerance", [0.01, 0.002])
def test_interpolation_is_as_good_as_asked_everywhere(tolerance):
    refiner = Refiner(tolerance)
    table = refiner.through(solve, 20, 700, 2)
    lengths = np.geomspace(20, 700, 500)
    assert table.drive(lengths) == pytest.approx(PANEL.drive(lengths), rel=tolerance)
    assert refiner.solutions < 25
    assert max(check.error for check in refiner.checks) <= tolerance


def test_it_stops_where_there_is_enough_or_no_room():
    assert Refiner().through(solve, 20, np.inf, 2, lambda table: table.lengths[-1] > 100).lengths[-1] == pytest.approx(
        160
    )
    assert Refiner().through(solve, 100, np.inf, 2).lengths[-1] == pytest.approx(720)
    with pytest.raises(AnalysisError, match="none can grow"):
        Refiner().through(solve, 750, np.inf, 2)


def test_a_jump_is_bracketed_and_reported():
    with pytest.warns(AnalysisWarning, match="jumps there"):
        table = Refiner().through(lambda length: solve(length) * (1.3 if length > 130 else 1), 50, 300, 2)
    lengths = np.array([124.0, 137.0])
    assert table.drive(lengths)[0] == pytest.approx(PANEL.drive(lengths)[0] * [1, 1.3], rel=0.01)


def test_a_spent_budget_is_reported():
    with pytest.warns(AnalysisWarning, match="allow more solutions"):
        Refiner(most_solutions=6).through(solve, 50, 700, 2)


def test_a_size_that_cannot_be_meshed_is_stepped_round():
    def failing(length):
        if 70 < length < 72:
            raise AnalysisError("no mesh")
        return solve(length)

    refiner = Refiner()
    with pytest.warns(AnalysisWarning, match="left out"):
        refiner.through(failing, 50, 100, 2)
    assert max(check.error for check in refiner.checks) < 0.01


def test_the_grid_follows_a_surface_crack_whose_shape_moves():
    plain = part_through_table(SurfaceCrackedPlate(thickness=20))
    asked = []

    def stand_in(length, depth):
        """K is raised at the surface and for shallow cracks, as by a weld, so the plain plate's shapes are wrong."""
        values = plain.at(np.asarray(length), np.asarray(depth))
        values[0, 0] *= 1.5 + 0.2 * depth / length
        values[0, 1] *= 1 + 0.6 * np.exp(-depth / 2)
        return values

    def grown(table):
        law = Paris(C=5e-13, m=3, units="mm")
        return grow(Geometry(None, table), law, Loading(spectrum=Blocks.of(80)), 2.5, 1.0, steps=100)

    def path(table):
        return grown(table).lengths[0], grown(table).depths[0]

    refiner = Refiner()
    table = refiner.part_through(lambda *sizes: asked.append(sizes) or stand_in(*sizes), plain, path, 1.0)
    depths = plain.depths[:, None] + 0 * plain.shapes
    exact = grown(replace(plain, values=stand_in(depths / plain.shapes, depths)))
    lengths, depths = path(table)
    assert table.at(lengths, depths)[0] == pytest.approx(stand_in(lengths, depths)[0], rel=0.01)
    assert grown(table).cycles[0, -1] == pytest.approx(exact.cycles[0, -1], rel=0.02)
    assert lengths[-1] > 1.4 * path(plain)[0][-1]
    assert len({depth for _, depth in asked}) < len(asked) < 25
