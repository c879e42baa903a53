"""From a criterion that is met or missed, and whatever was left out, to the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

Status = Literal["passes", "fails", "undecided", "none"]
_MOST_REASONS = 3


@dataclass(frozen=True)
class Verdict:
    """The `status`, the `text` that a person reads, and what the analysis `left_out`."""

    status: Status
    text: str
    left_out: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, answer: str, *, has_criterion: bool, met: bool | None, left_out: Sequence[str], provisos: Sequence[str]
    ) -> Self:
        """Nothing passes while anything is `left_out`, but a failure of what was assessed stands.

        `answer` gives the main figure, in sentences. `met` is None where the criterion could not be applied.
        `provisos` are sentences that limit a pass, or what would be one.
        """
        reasons = "; ".join(each.split(";")[0].rstrip(".") for each in left_out[:_MOST_REASONS])
        if len(left_out) > _MOST_REASONS:
            reasons += f"; and {len(left_out) - _MOST_REASONS} more in the warnings"
        gaps = [f"It is incomplete: {reasons}."] if left_out else []
        status: Status
        if not has_criterion:
            status, said = "none", ["No criterion is set.", answer, *gaps]
        elif met is False:
            status, said = "fails", ["Fails.", answer, *gaps]
        elif left_out or met is None:
            status, said = "undecided", [f"Undecided: {reasons or 'the criterion could not be applied'}."]
            said += [answer, *provisos]
        else:
            status, said = "passes", ["Passes.", answer, *provisos]
        return cls(status, " ".join(filter(None, said)), tuple(left_out))
