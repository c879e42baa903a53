"""A vessel's through cracks, each taken as running, beside an arrest toughness."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import warn
from fe_pipeline.failure import Target, TolerableLengths
from fe_pipeline.failure.arrest import Arrest, ArrestResult
from fe_pipeline.failure.probability import extreme_loads
from fe_pipeline.report import Table
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.units import MPA_SQRT_M, Floats


@dataclass(frozen=True)
class Arrests:
    """For each series of through cracks by each route: its transfer function, and how far it may run."""

    each: tuple[tuple[TransferFunction, ArrestResult], ...]

    @classmethod
    def of(cls, arrest: Arrest, series: Sequence[TolerableLengths], target: Target) -> Self:
        """Under the worst loading's waves at the `target`, with its still water and the largest residual stress."""
        found = tuple((each.transfer, _judged(arrest, each, target)) for each in series if each.transfer.depths is None)
        if not found:
            warn("no through crack was solved, so [arrest] gives nothing; add one, or remove that")
        elif arrest.length and all(each.K is None for _, each in found):
            warn(f"no solution covers arrest.length; add a crack of {arrest.length:g} mm, by the numeric route")
        return cls(found)

    def rows(self) -> list[dict[str, Any]]:
        """As `results.json` has them."""
        return [transfer.names | asdict(each) for transfer, each in self.each]

    def table(self) -> Table:
        def cells(transfer: TransferFunction, each: ArrestResult) -> list[str]:
            longest = "at least " * each.at_least + f"{each.longest:.4g}"
            asked = (
                "" if each.K is None else f"{each.K / MPA_SQRT_M:.4g}, which {'stops' if each.arrests else 'RUNS ON'}"
            )
            return [
                transfer.location,
                transfer.crack,
                transfer.route,
                longest if each.longest else f"under {transfer.lengths[0]:.4g}",
                asked,
            ]

        headings = ["Location", "Crack", "Route", "Stops up to\nmm", "K at arrest.length\nMPa √m"]
        return Table("A running crack against the arrest toughness", headings, [cells(*each) for each in self.each])


def _judged(arrest: Arrest, series: TolerableLengths, target: Target) -> ArrestResult:
    whole, steel = series.transfer, series.steel
    residual = max(float(steel.assessment.residuals(steel.material).max()), 0.0)
    loads = [
        loading.steady + sign * wave
        for loading in series.loadings
        for wave in extreme_loads(whole, [0, -1], loading, target)
        for sign in (1, -1)
    ]

    def intensity(lengths: Floats) -> Floats:
        transfer = whole.at(lengths)
        K = np.einsum("lc,scfp->lsfp", loads, transfer.K) + np.maximum(residual * transfer.K_residual, 0)
        return np.asarray(K.max(axis=(0, 2, 3)))

    shortest, longest = whole.lengths[[0, -1]].tolist()
    covered = arrest.length is None or shortest <= arrest.length <= longest
    return (arrest if covered else arrest.replace(length=None)).judge(intensity, shortest, longest)
