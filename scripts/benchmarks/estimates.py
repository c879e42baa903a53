"""The error estimate on seeded random cracks that had no part in setting its constants.

The true error comes from an exact answer, or, for finite bodies, from the same crack on a finer mesh.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fem.mesh import dofs_per_node
from fe_pipeline.sif.factors import METHODS, FrontFactors, Method
from fe_pipeline.studies.sif import SifCase
from fe_pipeline.verification.cracks import KnownCrack, infinite_solid
from fe_pipeline.verification.random_cracks import random_case

FIRST_SEEDS = defaultdict(lambda: 2000, {"solid, finer": 3000})
"""By row. Set constants on lower seeds only. If these have guided a change, move on to new ones."""
EXACT = {"plane_stress": 10, "plane_strain": 10, "shell": 10, "solid": 14}
REFINED = {"plane": 20, "shell": 6, "solid": 16}
MOST_UNKNOWNS = {"plane": np.inf, "shell": 60_000, "solid": 52_000}
"""A larger model is passed over, as its finer mesh would take minutes."""
FINER, RICHARDSON = 2, 1 / (1 - 1.5**-2)
"""At that refinement every cell is at least 1.5 times smaller. The error is taken to fall as the square of that."""

Pairs = list[tuple[float, float]]
"""The true error and its estimate, by each method."""


def _infinite(model: str, seed: int) -> KnownCrack:
    """A crack of any direction, a two-hundredth of its plate or a fortieth of its block, in tension and shear."""
    random = np.random.default_rng([seed, list(EXACT).index(model)])
    length, angle, shear = 10 ** random.uniform(0, 3), random.uniform(-60, 60), random.uniform(-0.4, 0.4)
    case = {"load": {"tension": 1, "shear": shear}}
    if model == "solid":
        case["body"] = {"shape": "plate", "model": model} | dict.fromkeys(("width", "height", "thickness"), 40 * length)
        shape = {"height": length * random.uniform(0.3, 1), "tilt": random.uniform(-60, 60)}
        case["crack"] = {"type": "embedded", "length": length, "angle": angle} | shape
        return KnownCrack("random", model, "Irwin; Kassir and Sih", case, infinite_solid, (0.02, 0.02), exact=True)
    case["body"] = {"shape": "plate", "model": model, "width": 200 * length, "height": 200 * length}
    case["body"]["thickness"] = length * 10 ** random.uniform(-1.5, 0)
    case["crack"] = {"type": "through", "length": length, "angle": angle}
    cosine, sine = np.cos(np.radians(2 * angle)), np.sin(np.radians(2 * angle))
    exact = np.sqrt(np.pi * length / 2) * np.array([(1 + cosine) / 2 - shear * sine, sine / 2 + shear * cosine])
    return KnownCrack("random", model, "Sih, Paris and Erdogan", case, tuple(exact), (0.005, 0.005), exact=True)


def against_exact(model: str, first: int) -> Iterator[Pairs]:
    for seed in count(first):
        problem = _infinite(model, seed)
        result = problem.solve()
        yield [(abs(each.error), each.estimate) for each in (problem.compare(result, method) for method in METHODS)]


def _finite(model: str, first: int) -> Iterator[SifCase]:
    for case in map(random_case, count(first)):
        large = case.body.shape in ("cylinder", "stiffened_panel") or case.crack.type == "embedded"
        if case.body.model.startswith(model) and not large:
            yield case


def _error(coarse: FrontFactors, fine: FrontFactors, method: Method) -> float:
    """At the worst point short of a free surface, over the front's largest K.

    The truth is the integral, carried on to cells of no size. Correlation would not serve: it nears its limit from
    one side and then the other.
    """
    if coarse.straight:
        found, before = coarse.three_points(method), coarse.three_points("interaction_integral")
        after = fine.three_points("interaction_integral")
    else:
        found, before, points = coarse.K(method)[1:-1], coarse.integral[1:-1], fine.points[1:-1]
        arc = np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))
        dense = np.linspace(0, arc[-1], 10_000)
        nearest = KDTree(CubicSpline(arc, points)(dense)).query(coarse.points[1:-1])[1]
        after = CubicSpline(arc, fine.integral[1:-1])(dense[nearest])
    error = found - before - RICHARDSON * (after - before)
    return float(np.linalg.norm(error, axis=1).max() / np.linalg.norm(coarse.K(method), axis=1).max())


def against_finer(model: str, first: int) -> Iterator[Pairs]:
    for case in _finite(model, first):
        with collecting_warnings():
            mesh = case.specimen().mesh().mesh
            if len(mesh.points) * dofs_per_node(mesh) > MOST_UNKNOWNS[model]:
                continue
            fronts = list(zip(case.run().fronts, case.replace(refinement=FINER).run().fronts, strict=True))
        yield [max((_error(*pair, method), pair[0].relative_error(method)[0]) for pair in fronts) for method in METHODS]


def _row(name: str, cracks: list[Pairs]) -> float:
    """Prints it, and returns the share of the cracks whose errors by both methods are inside their estimates."""
    error, estimate = np.transpose(cracks, (2, 0, 1))
    inside = (error <= estimate).all(axis=1)
    print(
        f"{name:22}{len(cracks):7}{inside.sum():8}{np.median(error.max(axis=1)):15.2%}{error.max():9.2%}"
        f"{np.median(estimate):18.2%}{estimate.max():9.2%}",
        flush=True,
    )
    return float(inside.mean())


def run() -> list[dict]:
    print(f"{'':22}{'Cracks':>7}{'Inside':>8}{'Error: median':>15}{'largest':>9}{'Estimate: median':>18}{'largest':>9}")
    found: dict[str, list[Pairs]] = defaultdict(list)
    for truth, source, counts in (("exact", against_exact, EXACT), ("finer", against_finer, REFINED)):
        for model, number in counts.items():
            cracks = list(islice(source(model, FIRST_SEEDS[f"{model}, {truth}"]), number))
            _row(f"{model}, {truth}", cracks)
            found["all"] += cracks
            found["solids"] += cracks * (model == "solid")
    shares = {name: _row(name, cracks) for name, cracks in found.items()}
    return [{"name": "error estimates", **shares, "agrees": min(shares.values()) >= 0.95}]
