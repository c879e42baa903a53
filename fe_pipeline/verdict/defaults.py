"""Absent keys that stand for the favourable value, and the answer with the usual value in their place."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from fe_pipeline.errors import FePipelineError, collecting_warnings, leave_out, note, warn
from fe_pipeline.report import Table

Changes = Mapping[str, Any]
"""New values of a case, by their dotted keys."""

_MOVED, _FAR = 0.01, 0.05


@dataclass(frozen=True)
class Answer:
    """A case's main figure as `text`, and whether its criterion is `met`, if it has one.

    `excess` is the logarithm of the figure over its limit, in the sense that rises as the answer gets worse.
    With `hides`, other figures of the case may change although this one does not.
    """

    met: bool | None
    excess: float
    text: str
    hides: bool = False


@dataclass(frozen=True)
class Default:
    """A quantity, `what`, that is taken as zero because its `key` is absent.

    Its `usual` value is the worst of the `choices`. One that is `minor` is often rightly left out, so it brings
    only a note, and that only where it moves the answer by 5 %, unless it decides.
    """

    what: str
    key: str
    usual: str
    choices: Sequence[Changes]
    minor: bool = False


@dataclass(frozen=True)
class Trial:
    """The answer as `given`, and as `usual` with those `defaults` at their usual values; None if that failed."""

    defaults: tuple[Default, ...]
    given: Answer
    usual: Answer | None

    @property
    def decides(self) -> bool:
        """Whether the verdict differs, or a pass could not be confirmed."""
        return bool(self.given.met) if self.usual is None else self.usual.met != self.given.met

    @property
    def moves(self) -> bool:
        """Whether the answer reads differently."""
        return self.decides or self.usual is None or self.usual.text != self.given.text

    def row(self) -> dict[str, Any]:
        """As `results.json` has it."""
        return {
            "keys": [each.key for each in self.defaults],
            "usual_values": [each.usual for each in self.defaults],
            "as_given": self.given.text,
            "with_usual_values": self.usual and self.usual.text,
            "decides": self.decides,
        }


def try_defaults(defaults: Sequence[Default], answer: Callable[[Changes], Answer]) -> tuple[Trial, ...]:
    """The `answer` with all the `defaults` at their usual values and, if that decides, with each alone. It warns."""
    if not defaults:
        return ()

    def trial(some: Sequence[Default]) -> Trial:
        choices = product(*(each.choices for each in some))
        try:
            answers = [answer({key: value for part in each for key, value in part.items()}) for each in choices]
        except FePipelineError:
            return Trial(tuple(some), given, None)
        return Trial(tuple(some), given, max(answers, key=lambda each: (each.met is False, each.excess)))

    with collecting_warnings():  # They would be of a case that was not given.
        given = answer({})
        together = trial(defaults)
        alone = [trial([each]) for each in defaults] if together.decides and len(defaults) > 1 else []
    _warn_of(together)
    return (together, *alone)


def trial_table(trials: Sequence[Trial]) -> Table:
    rows = [
        [
            "; ".join(each.what for each in trial.defaults),
            "; ".join(each.usual for each in trial.defaults),
            trial.given.text,
            trial.usual.text if trial.usual else "not found",
            "yes" if trial.decides else "no",
        ]
        for trial in trials
    ]
    headings = ["Not stated, so taken as 0", "Its usual value", "As given", "With the usual value", "Decides"]
    return Table("What the case leaves unstated", headings, rows)


def _warn_of(trial: Trial) -> None:
    given, usual = trial.given, trial.usual
    change = math.inf if usual is None else 0.0 if usual.excess == given.excess else abs(usual.excess - given.excess)
    major = not all(each.minor for each in trial.defaults)
    if not (trial.decides or change > (_MOVED if major else _FAR) or (major and given.hides)):
        return
    outcome = "could not be analysed"
    if usual:
        outcome = f"gives {usual.text} in place of {given.text}" if trial.moves else f"still gives {given.text}"
    (leave_out if trial.decides else warn if major and change > _MOVED else note)(
        f"the case states no {_listed([each.what for each in trial.defaults], 'or')}, and with "
        f"{_listed([each.usual for each in trial.defaults], 'and')} it {outcome}; give "
        f"{_listed([each.key for each in trial.defaults], 'and')}, as 0 if there is none"
    )


def _listed(words: Sequence[str], last: str) -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
