"""The parts of the estimated error that come from a submodel's shells."""

import numpy as np
from pytest import approx

from fe_pipeline.geometry.crack_series import ThroughCracks
from fe_pipeline.submodel.chain_error import soft_joints
from fe_pipeline.submodel.local_meshes import LocalMeshes
from tests.submodel.shell_decks import Deck, swept


def test_a_joint_counts_by_half_its_thickness_over_its_distance_unless_the_solid_holds_it(tmp_path):
    stations, deck = np.linspace(0, 800, 9), Deck()
    plate = swept([(y, 0) for y in np.linspace(-400, 400, 9)], stations)
    deck.shells(plate, 10)
    deck.shells(swept([(0, 0), (0, 100)], stations), 10)
    deck.hold(plate[0])
    deck.pull(plate[-1], (100, 0, 0))
    for gap, expected in ((100, 5 / 100), (20, 0)):
        cracks = ThroughCracks(lengths=[40], direction=(0, 1, 0))
        parent, site, options = deck.laid(tmp_path, (400, gap + 20, 0), cracks)
        assert soft_joints(LocalMeshes.of(parent, site.placed, options), site.placed) == approx(expected, rel=0.03)
