"""The global model of a `vessel` case in 3D. It shows a moment of 1 GN m, which is about a large ship's."""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.geometry.location import Location
from fe_pipeline.plotting import Scene
from fe_pipeline.plotting.scene import round_limits
from fe_pipeline.studies.cracked.scenes import solved_parent
from fe_pipeline.submodel.parent import GlobalModel
from fe_pipeline.units import MN_M

MOMENT = 1000 * MN_M
_STRESS = "Longitudinal stress [MPa] for 1 GN m hogging"


def hull(parent: GlobalModel, locations: Sequence[Location]) -> Scene:
    solved = solved_parent(parent)
    stress = solved.stress(0, 0) * MOMENT
    limit = round_limits(0, np.percentile(abs(stress), 98))[1]
    markers = {location.name: location.placed(parent.structure).point for location in locations}
    return Scene(
        "The global model", [solved.layer(stress, _STRESS, limits=(-limit, limit))], (0.75, 1.0, 0.95), markers=markers
    )
