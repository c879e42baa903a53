"""The probability of failure over the whole scatter of a toughness, and not at one fractile of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.failure.criteria import Criteria
from fe_pipeline.failure.probability import FailureProbabilities
from fe_pipeline.loads.loading import Loading, Span
from fe_pipeline.sif.transfer import TransferFunction

_SCORES = np.arange(-7.5, 3.5, 0.05)
"""The normal scores of the toughness. Even a step is integrated to 7 % at a probability of 0.01."""


def over_scatter(transfer: TransferFunction, steel: Criteria, loadings: Sequence[Loading], span: Span) -> float:
    """∫ P(failure | toughness) dF(toughness) in a `span`, for the one crack of `transfer`.

    The `steel`'s toughness `has_scatter`. It is at its coldest, with the worst residual stress and of the `loadings`.
    """
    assert steel.assessment.temperature is not None
    coldest = steel.assessment.replace(temperature=min(steel.assessment.temperature))
    weights = np.diff(ndtr(np.r_[-np.inf, (_SCORES[1:] + _SCORES[:-1]) / 2, np.inf]))
    with collecting_warnings():  # The tails are meant to be extreme.
        K = coldest.at_fractiles(ndtr(_SCORES)).resistance(steel.material).K_of(transfer)[0]
        listed = replace(steel, assessment=coldest.replace(toughness=None, K=K.tolist()))
        found = FailureProbabilities.of(transfer, listed, loadings).probabilities[span]
    return float(np.einsum("lskr,k->lsr", found, weights).max())
