"""The chain of global model, shell submodel and solid, against one monolithic cracked model of the same girder."""

from functools import partial

import numpy as np
import pytest

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fem import assemble, shell_stress_at
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.hull_cracks import EdgeCracks, HatchCornerCracks, Location, ThroughCracks
from fe_pipeline.materials import Material
from fe_pipeline.meshing.shell import mesh_cracked_shell
from fe_pipeline.meshing.sizing import SHELL, Sizing
from fe_pipeline.sif.factors import front_factors
from fe_pipeline.sif.numeric import Site, solve_crack
from fe_pipeline.submodel.crack_line import stress_on_line
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.hull_ends import SupportedMesh, solve_with_plane_ends
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.submodel.surface_loads import Pressure

STEEL = Material(youngs_modulus=200000)
BARS = {"height": 320, "thickness": 12, "positions": [425, 1275]}
GIRDER = Hull(
    length=8500,
    plates=[
        {"name": "bottom", "from": [0, 0], "to": [2125, 0], "thickness": 18},
        {"name": "side", "from": [2125, 0], "to": [2125, 2500], "thickness": 18},
        {"name": "deck", "from": [0, 2500], "to": [2125, 2500], "thickness": 18, "longitudinals": BARS},
    ],
    frames=[{"name": "web", "thickness": 12, "spacing": 1700, "plates": ["bottom", "side", "deck"], "depth": 600}],
)
BROAD = Hull(
    length=30000,
    plates=[
        {"name": "bottom", "from": [0, 0], "to": [5000, 0], "thickness": 14},
        {"name": "side", "from": [5000, 0], "to": [5000, 6000], "thickness": 12},
        {"name": "deck", "from": [5000, 6000], "to": [0, 6000], "thickness": 14},
    ],
)
HATCHED = GIRDER.replace(hatches=[{"centre": 4250, "length": 2600, "width": 1400, "corner_radius": 300}])


def chain(hull, site, **options):
    options = MeshOptions(**options)
    return solve_crack(solve_hull(hull, STEEL, [site.placed], options), site, options)


def means(fronts, method="displacement_correlation"):
    return np.array([front.three_points(method)[1, 0, 0] for front in fronts])


def monolithic_shell(hull, site):
    crack = site.placed
    structure = hull.structure().seen_from(crack.frame)
    cracked = mesh_cracked_shell(structure, crack, Sizing(100, SHELL.growth), SHELL).mapped(crack.frame.to_outer)
    forces = UNIT_MOMENTS["vertical"](cracked.mesh)[..., None]
    supported = partial(SupportedMesh, assemble(cracked.mesh, STEEL))
    u = solve_with_plane_ends(cracked.mesh, supported, forces, ["vertical"])[1]
    return means(front_factors(cracked, u, STEEL), "interaction_integral")


@pytest.mark.parametrize(
    ("hull", "position", "cracks", "length", "options"),
    [
        (GIRDER, (4250, 0, 2500), ThroughCracks, 600, {}),
        (GIRDER, (4250, 0, 2500), ThroughCracks, 600, {"submodel_size": 1200}),
        (GIRDER, (4250, 500, 2500), EdgeCracks, 200, {}),
        (HATCHED, (5350, 800, 2500), HatchCornerCracks, 60, {}),
    ],
    ids=["through", "half as long as its submodel", "edge", "hatch corner"],
)
def test_chain_agrees_with_one_monolithic_model_within_1_per_cent(hull, position, cracks, length, options):
    site = Site.of(hull.structure(), Location(name="here", position=position), cracks(lengths=[length]), length)
    whole = monolithic_shell(hull, site)
    assert means(chain(hull, site, **options).fronts) == pytest.approx(whole, rel=0.01)


def test_without_feedback_k_is_low_and_the_estimate_says_so():
    """An infinite plate has K = σ √(πa), and the secant formula adds 0.2 % for this deck."""
    site = Site.of(
        BROAD.structure(), Location(name="here", position=(15000, 0, 6000)), ThroughCracks(lengths=[600]), 600
    )
    for feedback, low, high in ((True, 0.997, 1.007), (False, 0.85, 0.96)):
        with collecting_warnings() as said:
            solution = chain(BROAD, site, feedback=feedback)
        assert bool(said) != feedback
        ratio = means(solution.fronts) / (solution.stress[0] * np.sqrt(np.pi * 300))
        assert np.all((low < ratio) & (ratio < high))
        assert abs(ratio / 1.002 - 1).max() < solution.error
        assert solution.local.force_mismatch[0] > 0.01


def test_a_round_hatch_has_kirschs_stress_and_bowies_k():
    """3σ at the edge, and F = 2.773 for one crack of a tenth of the radius; the deck's width adds 1.2 % (Howland)."""
    hull = BROAD.replace(hatches=[{"centre": 15000, "length": 1000, "width": 1000, "corner_radius": 500}])
    site = Site.of(
        hull.structure(), Location(name="here", position=(15000, 900, 6000)), HatchCornerCracks(lengths=[50]), 50
    )
    solution, nominal = chain(hull, site, size=600), 1.012 * 3000 / 2.952e12
    assert solution.stress[0] == pytest.approx(3 * nominal, rel=0.02)
    assert means(solution.fronts) == pytest.approx([2.773 * nominal * np.sqrt(np.pi * 50)], rel=0.02)


def test_the_hybrid_route_sees_a_longitudinal_bend_between_its_frames():
    """Against one fine model of shells. A parent of three cells a bay has frames that are too stiff, which would be
    worth a tenth without its refined patch; a cut within the bay would lose a quarter.
    """
    site = Site.of(GIRDER.structure(), Location(name="here", position=(4250, 500, 2500)), EdgeCracks(lengths=[25]), 25)
    loads = {"sea": Pressure(name="sea", plates=["deck"]).on(GIRDER.structure())}
    fine = GlobalModel.solve(GIRDER.structure().plated(), STEEL, Sizing(60), loads, plane_ends=True)
    point = site.placed.frame.to_outer([[30.0, 0, 0]])[0]
    expected = shell_stress_at(fine.mesh, STEEL, fine.displacements, point, site.placed.part)[0][0, 0, 0]
    for size in (None, 600):
        parent = solve_hull(GIRDER, STEEL, [site.placed], MeshOptions(size=size), loads)
        membrane = stress_on_line(parent, site.placed, np.linspace(0, 300, 11))[:, 0, 0]
        assert membrane[1, 0] == pytest.approx(expected, rel=0.05)
