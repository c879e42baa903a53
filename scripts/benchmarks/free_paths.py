"""Whether seeded cracks in the bulk carrier grow freely to their ends, and what halving the steps changes."""

import sys
from collections.abc import Sequence

import numpy as np
import shapely

from fe_pipeline.errors import FePipelineError, InputError, collecting_warnings
from fe_pipeline.studies.growth import GrowthCase

CASE = {
    "hull": {"generator": "bulk_carrier", "breadth": "27.6 m", "depth": "15.1 m", "holds": 1},
    "material": {"youngs_modulus": 200_000},
    "load": {"moment_range": "500 MN*m"},
    "law": {"name": "bs7910_simple", "environment": "free_corrosion"},
}
PLATES = (((8500, 13500), 15100), ((500, 13000), 0))
"""The range of y, and the z, of the deck and of the bottom."""


def run(count: int = 50) -> list[dict]:
    rows, seed = [], 0
    while len(rows) < count:
        seed += 1
        try:
            rows.append(_trial(seed))
        except InputError as error:
            print(f"Seed {seed} is refused, and another is drawn: {error}", flush=True)
        except FePipelineError as error:
            rows.append({"seed": seed, "ended": False, "reason": str(error)})
        else:
            print(rows[-1], flush=True)
    print(f"{sum(row['ended'] for row in rows)} of {len(rows)} paths grew to their ends")
    return rows


def _trial(seed: int) -> dict:
    random = np.random.default_rng(seed)
    (ys, z), length, angle = PLATES[seed % 2], random.uniform(80, 400), np.radians(random.uniform(-60, 60))
    detail = {"type": "hull", "crack": "through", "path": "free", "stiffener": "intact"}
    place = {"position": [random.uniform(8000, 19000), random.uniform(*ys), z]}
    place["direction"] = [np.sin(angle), np.cos(angle), 0.0]
    crack = {"length": length, "final_length": length + 800}
    with collecting_warnings():
        grown = GrowthCase.parse(CASE | {"detail": detail | place, "crack": crack}).run().growing.path.grown
    found = {"solutions": len(grown.solutions), "tips": len(grown.trails), "reason": grown.reason}
    return {"seed": seed, "ended": grown.end != "stuck", **found}


def halving(tolerances: Sequence[float] = (0.01, 0.0025)) -> None:
    """Of an inclined crack in a strip, whose tips kink by over 50° and then curve."""
    body = {"shape": "plate", "width": 200, "height": 300, "thickness": 10, "model": "plane_stress"}
    detail = {"type": "specimen", "path": "free", "body": body, "load": {"tension": 1}}
    detail["crack"] = {"type": "path", "points": [[-7, -7], [7, 7]]}
    tables = {key: CASE[key] for key in ("material", "law")} | {"load": {"stress_range": 100}}
    coarse, fine = (
        GrowthCase.parse(tables | {"detail": detail | {"tolerance": each}, "crack": {"final_length": 50}})
        .run()
        .fields()
        for each in tolerances
    )
    lines = [shapely.LineString(each["paths"][1]["points"][:, :2]) for each in (coarse, fine)]
    moved = shapely.hausdorff_distance(*lines) / lines[1].length
    print(
        f"Halving moves the life by {coarse['life'] / fine['life'] - 1:.2%}, and the path by {moved:.2%} of its length"
    )


if __name__ == "__main__":
    halving()
    run(*map(int, sys.argv[1:]))
