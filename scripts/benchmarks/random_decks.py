"""Our displacements against CalculiX's, on seeded random decks."""

import shutil
from contextlib import suppress
from subprocess import CalledProcessError

import numpy as np

from fe_pipeline.verification.random_decks import ALLOWED, difference_from_calculix, random_deck

COUNT = 200


def run() -> list[dict]:
    if not shutil.which("ccx"):
        print("CalculiX is not installed")
        return []
    found = {}
    for seed in range(COUNT):
        with suppress(CalledProcessError):
            found[seed] = difference_from_calculix(random_deck(seed))
    middle, largest = np.percentile(list(found.values()), [50, 100])
    print(
        f"CalculiX solves {len(found)} of {COUNT}. We differ by {middle:.2%} at the median, and {largest:.2%} at most"
    )
    for seed in (seed for seed in found if found[seed] > ALLOWED):
        print(f"Seed {seed} differs by {found[seed]:.1%}")
    return [{"name": "random decks", "largest": largest, "agrees": bool(largest <= ALLOWED)}]
