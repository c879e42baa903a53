"""The estimated error of K under many load cases together."""

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.sif.refinement import DOUBTFUL
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import Floats

_REMEDIES = (
    "the mesh at the crack; raise mesh.refinement",
    "the submodel's size; raise mesh.submodel_scale or mesh.submodel_size",
    "the global mesh; make that finer there",
)


def warn_of_combined_error(transfer: TransferFunction, cyclic: Floats, steady: Floats) -> None:
    """Where it is doubtful at any size of a `transfer` function, in its waves or in its whole load.

    `cyclic` and `steady` are the amplitude and the steady amount of each load case. Each one's error counts by the size
    of the K that it gives, so that of a load which hardly acts on the crack is passed over.
    """
    if transfer.error_parts is None:
        return
    modes = [each for each in (transfer.K, transfer.K_II, transfer.K_III) if each is not None]
    sizes = np.linalg.norm(modes, axis=0).max(axis=(2, 3)) * np.array([cyclic, cyclic + abs(steady)])[:, None]
    shares = sizes / np.maximum(sizes.sum(axis=2, keepdims=True), 1e-300)
    errors = shares[..., None] * transfer.error_parts  # (2, sizes, load cases, parts)
    whole, size = np.unravel_index(errors.sum(axis=(2, 3)).argmax(), errors.shape[:2])
    if (own := errors[whole, size]).sum() > DOUBTFUL:
        warn(
            f"the estimated error of K is {own.sum():.2%} for the {transfer.lengths[size]:g} mm {transfer.crack} crack "
            f"at {transfer.location!r} under all its loads, chiefly {transfer.load_cases[own.sum(axis=1).argmax()]!r}, "
            f"and most of it from {_REMEDIES[own.sum(axis=0).argmax()]}"
        )
