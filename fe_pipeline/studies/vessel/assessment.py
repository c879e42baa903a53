"""A vessel's probabilities of failure and critical lengths, as rows of results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_pipeline.failure import FailureProbabilities, TolerableLengths
from fe_pipeline.loads.loading import Loading, Span


@dataclass(frozen=True)
class VesselAssessment(FailureProbabilities):
    """One series of cracks at one location, by one route."""

    def rows(self) -> Iterator[dict[str, Any]]:
        """As `results.json` has them."""
        combinations = list(self.steel.combinations())
        for size, row in np.ndindex(self.probability.shape[1::-1]):
            head = self.transfer.names | {"length": self.transfer.lengths[size]} | place_of(self.loadings[row])
            for index, steel in combinations:
                at = row, size, *index
                yield {
                    **head,
                    **steel,
                    "critical_stress": self.stress[at],
                    "critical_moment": self.moment[at],
                    "governs": "collapse" if self.collapse[at] else "fracture",
                    **{_key(span): values[at] for span, values in self.probabilities.items()},
                }

    def overall_rows(self) -> Iterator[dict[str, Any]]:
        """Over all the conditions of each segment, by their shares of the time: 1 − Π (1 − P)^share."""
        if any(each.share is None for each in self.loadings):
            return
        combinations = list(self.steel.combinations())
        for segment in dict.fromkeys(each.segment for each in self.loadings):
            mixed = {_key(span): self.overall(segment, span) for span in self.probabilities if span != "voyage"}
            for size, length in enumerate(self.transfer.lengths):
                for index, steel in combinations:
                    found = {key: values[size, *index] for key, values in mixed.items()}
                    yield self.transfer.names | {"length": length, "segment": segment} | steel | found

    def long_term_rows(self) -> Iterator[dict[str, Any]]:
        """The wave amplitudes of the crack's stress, and of K at the point where it is largest."""
        levels = np.array([1e-2, 1e-4, 1e-6, 1e-8])
        for size, length in enumerate(self.transfer.lengths):
            for loading in self.loadings:
                points = self.transfer.K[size].reshape(len(loading.load_cases), -1).T
                found = {"exceedance": levels, "stress": loading.amplitudes(self.transfer.stress[size], levels)}
                found["K"] = loading.amplitudes(points[loading.standard_deviation(points).argmax()], levels)
                yield self.transfer.names | {"length": length} | place_of(loading) | found


@dataclass(frozen=True)
class VesselLengths(TolerableLengths):
    """Of one series of cracks at one location, by one route."""

    def rows(self) -> Iterator[dict[str, Any]]:
        combinations, bound = list(self.steel.combinations()), self.bound
        for row, loading in enumerate(self.loadings):
            for index, steel in combinations:
                at = row, *index
                governs = "collapse" if self.critical.collapse[at] else "fracture"
                found = {"critical_length": self.critical.length[at], "critical_length_bound": bound[at]}
                found |= {"shortest": self.transfer.lengths[0], "governs": None if bound[at] == "at least" else governs}
                yield self.transfer.names | place_of(loading) | steel | found


def place_of(loading: Loading) -> dict[str, Any]:
    return {"segment": loading.segment, "condition": loading.condition}


def _key(span: Span) -> str:
    return "failure_probability" if span == "life" else f"failure_probability_{span}"
