"""A hundred seeded details in a small hull, each with a crack at one of its hot spots. Each must solve with no help.

The global model is coarse, as only the local models are on trial.
"""

import sys
import time
from collections.abc import Sequence

import numpy as np
from benchmarks.measuring import STEEL

from fe_pipeline.errors import FePipelineError, collecting_warnings
from fe_pipeline.geometry.space import X
from fe_pipeline.sif.numeric import solve_crack
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.surface_loads import Pressure
from fe_pipeline.verification.random_details import random_detail

OPTIONS = MeshOptions(size=500)


def run(seeds: Sequence[int] = range(100)) -> list[dict]:
    gaps, start = [], time.process_time()
    for seed in seeds:
        try:
            with collecting_warnings() as said:
                gap, words = _trial(seed)
        except FePipelineError as error:
            print(f"Seed {seed} FAILS: {error}", flush=True)
            continue
        gaps.append(gap)
        others = [each for each in said if "estimated error" not in each]
        print(f"Seed {seed}: {words}", *others, flush=True)
    print(f"{len(gaps)} of {len(seeds)} were solved, in {time.process_time() - start:.0f} s of CPU")
    print(f"The two methods for K differ by {np.median(gaps):.1%} as a median, and by at most {max(gaps):.1%}")
    return [{"name": "random details", "solved": len(gaps), "agrees": len(gaps) == len(seeds)}]


def _trial(seed: int) -> tuple[float, str]:
    """How far K_I by correlation is from that by the integral under a pressure on the faces, and what was found."""
    hull, location, cracks = random_detail(seed)
    structure, start = hull.structure(), time.process_time()
    site = Layout(structure, X, OPTIONS).site(location, cracks, cracks.lengths[0])
    loads = {"vertical": UNIT_MOMENTS["vertical"], "sea": Pressure(name="sea", plates=("bottom",)).on(structure)}
    solution = solve_crack(solve_hull(hull, STEEL, [], OPTIONS, loads), site, OPTIONS)
    first, second = (
        solution.fronts[0].three_points(each)[1, 0, -1] for each in ("displacement_correlation", "interaction_integral")
    )
    factor = first / np.sqrt(np.pi * (site.depth or site.length / site.tips))
    where = f"{structure.details[0].title}, {location.hot_spot}, {site.length:g} mm {cracks.label} crack"
    found = f"Y = {factor:.3f}, methods {first / second - 1:+.1%}, error {solution.error:.1%}"
    return abs(first / second - 1), f"{where}: {found}, {time.process_time() - start:.1f} s"


if __name__ == "__main__":
    run([int(each) for each in sys.argv[1:]] or range(100))
