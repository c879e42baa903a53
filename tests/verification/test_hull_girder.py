"""The global shell model of the bulk carrier against beam theory, and its ends."""

import numpy as np
import pytest

from fe_pipeline.fem import shell_stresses
from fe_pipeline.geometry import BulkCarrier, Hull
from fe_pipeline.materials import Material
from fe_pipeline.submodel import solve_hull

STEEL = Material(youngs_modulus=200000)


def deck_stress_over_beam_theory(hull, x, reach):
    """For both moments: the mean over the port deck near x, weighted by the cells' breadths."""
    model = solve_hull(hull, STEEL)
    mesh, found = model.mesh, shell_stresses(model.mesh, STEEL, model.displacements)
    breadths = np.concatenate([np.ptp(mesh.points[cells, 1], axis=1) for cells in (mesh.quads, mesh.triangles)])
    chosen = (
        (mesh.part == mesh.parts.index("deck")) & (abs(found.centres[:, 0] - x) < reach) & (found.centres[:, 1] > 0)
    )
    beam = hull.girder_section().stress_per_moment(found.centres[chosen])
    return breadths[chosen] @ found.membrane[chosen, 0, 0] / (breadths[chosen] @ beam)


def test_without_hatches_the_deck_stress_is_within_2_per_cent():
    hull = BulkCarrier(breadth=27600, depth=15100, holds=1, hatches=False).hull()
    assert deck_stress_over_beam_theory(hull, 13600, 850) == pytest.approx([1, 1], rel=0.02)


def test_at_mid_hatch_it_is_within_5_per_cent_of_the_continuous_members():
    hull = BulkCarrier(breadth=27600, depth=15100).hull()
    assert deck_stress_over_beam_theory(hull, 40800, 850) == pytest.approx([1, 1], rel=0.05)


@pytest.mark.parametrize("profile", ["flat_bar", "bulb_flat", "angle", "tee"])
def test_every_profile_on_a_cambered_deck_with_web_frames(profile):
    bars = {"profile": profile, "height": 260, "thickness": 11, "spacing": 700}
    bars |= {"flange_width": 90, "flange_thickness": 16} if profile in ("angle", "tee") else {}
    ring = {
        "name": "web",
        "thickness": 11,
        "spacing": 2500,
        "plates": ["bottom", "bilge", "side", "deck"],
        "depth": 700,
    }
    hull = Hull(
        length=20000,
        plates=[
            {"name": "bottom", "from": [0, 0], "to": [3200, 0], "thickness": 14, "longitudinals": bars},
            {"name": "bilge", "from": [3200, 0], "to": [4000, 700], "thickness": 14},
            {"name": "side", "from": [4000, 700], "to": [4000, 5000], "thickness": 12, "longitudinals": bars},
            {"name": "deck", "from": [4000, 5000], "to": [0, 5150], "thickness": 10, "longitudinals": bars},
            {"name": "wall", "from": [1500, 0], "to": [1500, 5094], "thickness": 10},
        ],
        frames=[ring | {"flange_width": 200, "flange_thickness": 14}],
        bulkheads=[{"name": "bulkhead", "thickness": 10, "positions": [0, 20000]}],
    )
    assert deck_stress_over_beam_theory(hull, 10000, 2500) == pytest.approx([1, 1], rel=0.02)
