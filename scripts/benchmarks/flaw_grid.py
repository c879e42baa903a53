"""A flaw's grid of toughnesses and residual stresses, ten times larger at each step: run, saved and drawn."""

import tempfile
import time
from pathlib import Path

import numpy as np
from benchmarks.measuring import peak_memory

from fe_pipeline import load_case
from fe_pipeline.errors import collecting_warnings
from fe_pipeline.isolation import call_apart

CASE = Path(__file__).parents[2] / "cases" / "deck_panel.toml"
RESIDUALS = [0, 50, 100, 150]


def _measured(toughnesses: int) -> tuple[float, int]:
    """Processor seconds and peak bytes, of the whole process."""
    ctod = np.linspace(0.05, 1, toughnesses).tolist()
    with collecting_warnings(), tempfile.TemporaryDirectory() as folder:
        load_case(CASE, [f"assessment.ctod={ctod}", f"assessment.residual={RESIDUALS}"]).run().save(folder)
    return time.process_time(), peak_memory()


def run() -> list[dict]:
    rows = []
    for toughnesses in (5, 50, 500, 5000):
        seconds, memory = call_apart(_measured, toughnesses, seconds=3600)
        row = {"name": f"flaw grid of {toughnesses} by {len(RESIDUALS)}", "seconds": seconds, "peak_memory": memory}
        growth = ""
        if rows:
            times = seconds / rows[-1]["seconds"], memory / rows[-1]["peak_memory"]
            growth = ": {:.1f} and {:.1f} times those of a tenth of it".format(*times)
        print(f"A {row['name']} takes {seconds:.1f} s and {memory >> 20} MiB{growth}", flush=True)
        rows.append(row)
    return rows
