"""How often the estimated error of K covers what a coarse global mesh and a small submodel truly cost.

Each seed draws a stiffened girder, a crack anywhere in it, a global mesh that ignores the crack, and a submodel's size.
The truth is the same crack with a fine global mesh, and with local models of twice the usual size.
"""

import sys
from collections.abc import Sequence

import numpy as np
from benchmarks.measuring import STEEL
from benchmarks.placed_cracks import drawn

from fe_pipeline.errors import FePipelineError, InputError, collecting_warnings
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.sif.numeric import CrackSolution, solve_crack
from fe_pipeline.sif.refinement import DOUBTFUL
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.submodel.girder_loads import GIRDER_LOADS
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.submodel.surface_loads import Pressure

SEEDS = range(500, 530)
"""No constant of the estimate was chosen with these."""
TRUTH = MeshOptions(size=90, submodel_scale=2)


def run(seeds: Sequence[int] = SEEDS) -> list[dict]:
    rows = []
    for seed in seeds:
        try:
            with collecting_warnings():
                true, estimated, words = _trial(np.random.default_rng(seed))
        except FePipelineError as error:
            print(f"Seed {seed} {'is refused' if isinstance(error, InputError) else 'FAILED'}: {error}", flush=True)
            continue
        rows += zip(true, estimated, strict=True)
        pairs = "  ".join(f"{100 * a:5.2f}{'<' if a <= b else '>'}{100 * b:<6.2f}" for a, b in rows[-len(true) :])
        print(f"Seed {seed}: {pairs} {words}", flush=True)
    true, estimated = np.array(rows).T
    covered = float(np.mean(true <= estimated))
    print(
        f"The estimate covers {covered:.1%} of {len(rows)} errors; as a median it is {np.median(estimated / true):.1f}"
    )
    print(f"times the error, and at least {np.min(estimated / true):.2f} times. The errors reach {true.max():.1%}")
    silent = estimated <= DOUBTFUL
    print(f"Of the {silent.sum()} that bring no warning it covers {np.mean((true <= estimated)[silent]):.1%}")
    return [{"name": "estimates of the chain", "covered": covered, "agrees": covered >= 0.95}]


def _trial(random: np.random.Generator) -> tuple[np.ndarray, np.ndarray, str]:
    """The true and the estimated error in each load case, and what was drawn."""
    hull = _girder(random)
    structure = hull.structure()
    loads = {name: GIRDER_LOADS[name] for name in ("vertical", "torsion")}
    loads["sea"] = Pressure(name="sea", plates=["bottom", "side"]).on(structure)
    location, cracks, _ = drawn(structure.plated().faceted().panels, random, "here")
    options = MeshOptions(size=random.uniform(200, 700))
    if random.random() < 0.5:
        options = options.replace(submodel_size=cracks.lengths[0] + random.uniform(250, 900))
    site = Layout(structure, None, options).site(location, cracks, cracks.lengths[0])
    coarse = solve_crack(solve_hull(hull, STEEL, [], options, loads), site, options)
    fine = solve_crack(solve_hull(hull, STEEL, [site.placed], TRUTH, loads), site, TRUTH)
    gaps = np.linalg.norm(_factors(coarse) - _factors(fine), axis=1).max(axis=0)
    scale = np.maximum(np.linalg.norm(_factors(coarse), axis=1).max(axis=0), coarse.local.scale)
    words = f"{site}, in {site.member}; cells of {options.size:.0f} mm, submodel {options.submodel_size or 0:.0f} mm"
    return gaps / scale, coarse.error_parts.sum(axis=1), words


def _factors(solution: CrackSolution) -> np.ndarray:
    """(points, modes, load cases)."""
    return np.vstack([front.three_points(solution.method) for front in solution.fronts])


def _girder(random: np.random.Generator) -> Hull:
    half, depth, frames = (round(random.uniform(*each), -1) for each in ((1400, 2000), (1800, 2400), (1200, 1700)))
    bars = {"height": random.choice([160, 220]), "thickness": 11, "positions": [0.2 * half, 0.6 * half]}
    corners = {"bottom": ((0, 0), (half, 0)), "side": ((half, 0), (half, depth)), "deck": ((0, depth), (half, depth))}
    plates = [
        {"name": name, "from": start, "to": end, "thickness": random.integers(11, 20), "longitudinals": bars}
        for name, (start, end) in corners.items()
    ]
    webs = {"name": "web", "thickness": 12, "spacing": frames, "plates": list(corners), "depth": 500}
    return Hull(length=4 * frames, plates=plates, frames=[webs])


if __name__ == "__main__":
    run([int(each) for each in sys.argv[1:]] or SEEDS)
