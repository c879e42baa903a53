"""A crack across a tee's flange and into its web, against one cracked shell model of the whole girder."""

import pytest

from fe_pipeline.geometry import Location, ThroughCracks
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.sif import Site, solve_crack
from fe_pipeline.submodel import solve_hull
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from tests.verification.test_submodels import STEEL, means, monolithic_shell

TEE = {"profile": "tee", "height": 250, "thickness": 10, "flange_width": 120, "flange_thickness": 12}
GIRDER = Hull(
    length=3000,
    plates=[
        {"name": "bottom", "from": [0, 0], "to": [700, 0], "thickness": 12},
        {"name": "side", "from": [700, 0], "to": [700, 1500], "thickness": 12},
        {
            "name": "deck",
            "from": [0, 1500],
            "to": [700, 1500],
            "thickness": 12,
            "longitudinals": TEE | {"positions": [300]},
        },
    ],
)


def test_the_chain_meets_the_whole_model_on_all_three_fronts():
    site = Site.of(
        GIRDER.structure(), Location(name="tee", position=(1500, 300, 1245)), ThroughCracks(lengths=[90]), 90
    )
    parent = solve_hull(GIRDER, STEEL, [site.placed], loads={"vertical": UNIT_MOMENTS["vertical"]})
    found = means(solve_crack(parent, site).fronts)
    assert len(found) == 3
    assert found == pytest.approx(monolithic_shell(GIRDER, site), rel=0.01)
