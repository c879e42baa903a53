"""The handbook's embedded flaw beside our own finite elements, over its range."""

from dataclasses import replace

import numpy as np

from fe_pipeline.fem import Solver, assemble, minimal_supports
from fe_pipeline.sif.factors import front_factors
from fe_pipeline.sif.handbook import EmbeddedCrackedPlate, ResidualShape
from fe_pipeline.sif.specimen_loads import Load
from fe_pipeline.studies.sif import SifCase

THICKNESS = 40.0
FLAWS = [
    (0.2, 8.0, 4.0),
    (0.5, 8.0, 12.0),
    (0.5, 8.0, 4.0),
    (1.0, 8.0, 4.0),
    (0.5, 24.0, 8.0),
    (1.0, 32.0, 4.0),
    (2.0, 8.0, 1.0),
    (1.0, 8.0, 1.0),
    (0.2, 8.0, 1.0),
]
"""a/c, with the height and the ligament in mm."""
_SHAPE = ResidualShape(depth=(0, 0.1, 0.3, 0.6, 1), factor=(1, 0.85, 0.4, -0.2, 1))


def compared(aspect: float, height: float, ligament: float) -> tuple[np.ndarray, np.ndarray, float]:
    """K by the handbook and by finite elements, and the estimated error of the second.

    Each is [tension, bending, a residual shape] by [the near tip, an end, the far tip].
    """
    length = height / aspect
    side = 6 * max(length, THICKNESS)
    body = {"shape": "plate", "model": "solid", "width": side, "height": side, "thickness": THICKNESS}
    centre = (THICKNESS - height) / 2 - ligament
    crack = {"type": "embedded", "length": length, "height": height, "eccentricity": centre}
    case = SifCase(material={"youngs_modulus": 2e5}, body=body, crack=crack, load={"tension": 1})
    shape = {"axis": "z", "position": [THICKNESS * (0.5 - each) for each in _SHAPE.depth], "stress": _SHAPE.factor}
    loads = [replace(case.specimen(), load=each) for each in (case.load, Load(plate_bending=1), Load(crack_face=shape))]
    cracked = loads[0].mesh()
    solver = Solver(assemble(cracked.mesh, case.material), minimal_supports(cracked.mesh))
    u = solver.solve(np.concatenate([each.forces(cracked) for each in loads], axis=-1))
    (front,) = front_factors(
        cracked, u, case.material, pressure=lambda points: np.hstack([each.pressure(points) for each in loads])
    )
    angles = np.degrees(np.arctan2((front.points[:, 2] - centre) / height, front.points[:, 0] / length))
    solved = np.array([np.interp([90, 0, -90], angles, K, period=360) for K in front.K()[:, 0].T])
    plate = EmbeddedCrackedPlate(thickness=THICKNESS, width=side, ligament=ligament, residual_shape=_SHAPE)
    known = plate.transfer_function(length, {"m": 1, "b": 0}, {"b": 1}, depths=height)
    handbook = np.concatenate([known.K[0], known.K_residual])[:, [0, 0, 1], [1, 0, 1]]
    return handbook, solved, float(front.relative_error()[0])


def run() -> list[dict]:
    """Each gap is the handbook's K less that by finite elements, over the largest of the latter under that load."""
    print("a/c, 2a/B, 2a/(2a + 2p); gaps in % at the near tip, an end and the far tip: tension | bending | residual")
    rows = []
    for aspect, height, ligament in FLAWS:
        handbook, solved, error = compared(aspect, height, ligament)
        gaps = 100 * (handbook - solved) / abs(solved).max(axis=1, keepdims=True)
        cells = " | ".join(" ".join(f"{gap:+5.1f}" for gap in row) for row in gaps)
        shape = f"{aspect:3g} {height / THICKNESS:4.2f} {height / (height + 2 * ligament):4.2f}"
        print(f"{shape}  {cells}  (the mesh's estimate is {error:.1%})", flush=True)
        rows.append({"name": f"embedded flaw {shape}", "agrees": bool(gaps[0].min() > -3)})
    return rows
