"""The drivers of a crack's failure: the sums of load cases whose extremes may be the ones that fail it.

In the equivalent design wave method these are the dominant load parameters.
"""

from collections.abc import Sequence

import numpy as np

from fe_pipeline.failure.ligament import ligament_of, von_mises_components
from fe_pipeline.loads import Loading
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

_ALIKE = 0.9995
"""Two drivers that are correlated above this are one."""


def drivers_of(transfer: TransferFunction, sizes: Sequence[int], loading: Loading) -> Floats:
    """The distinct ones at the `sizes` (indices) of a `transfer` function that has the load cases of the `loading`.

    They are (drivers, load cases), each with a standard deviation of 1. The largest load stands in if nothing moves.
    """
    count, deviation = len(transfer.load_cases), loading.standard_deviation
    points = np.moveaxis(transfer.K[list(sizes)], 1, -1).reshape(-1, count)
    points = points[np.argsort(-deviation(points))]
    # A point whose K is far below the largest cannot govern, unless still water opens it.
    reach = deviation(points) + abs(points @ loading.steady)
    shears = [values[list(sizes), :, :, 1] for values in (transfer.K_II, transfer.K_III) if values is not None]
    sliding = np.reshape([np.moveaxis(each, 1, -1) for each in shears], (-1, count))
    candidates = [points if len(sizes) > 1 else points[reach >= 0.5 * reach.max()]]
    candidates += [sliding[deviation(sliding) > 0.2 * deviation(points[0])], transfer.reference_stress[list(sizes)]]
    if transfer.ligament_stress is not None:
        for ligament in ligament_of(transfer)[list(sizes)]:
            candidates.append(collapse_driver(ligament, loading)[None])
            candidates += [collapse_driver(ligament, loading, loading.steady)[None]] if loading.steady.any() else []
    drivers = np.vstack(candidates)
    drivers = drivers[loading.acts(drivers)]
    if not len(drivers):
        drivers = np.eye(count)[[loading.scales.argmax()]]
    drivers = drivers / deviation(drivers)[:, None]
    kept = [drivers[0]]
    for driver in drivers[1:]:
        if abs(np.array(kept) @ loading.covariance(driver)).max() < _ALIKE:
            kept.append(driver)
    return np.array(kept)


def collapse_driver(ligament: Floats, loading: Loading, steady: Floats | None = None) -> Floats:
    """The driver (load cases) whose design wave raises the von Mises stress of a `ligament` (load cases, 3, 3) most.

    That is the principal component of the waves' stress, on the worse face. With `steady` loads (load cases) it is
    turned, by power iteration, towards the one that does most beside them.
    """
    found = []
    for face in von_mises_components(ligament).transpose(1, 2, 0):  # Each is (3 components, load cases).
        products = face @ loading.covariance(face).T
        mix = np.linalg.eigh(products + products.T)[1][:, -1]
        held = np.zeros(3) if steady is None else face @ steady
        mix = np.copysign(1, mix @ held) * mix
        for _ in range(1 if steady is None else 8):
            stress = held + face @ loading.design_wave(mix @ face)
            mix = stress / (np.linalg.norm(stress) or 1.0)
        found.append((np.linalg.norm(stress), mix @ face))
    return np.asarray(max(found, key=lambda each: each[0])[1])
