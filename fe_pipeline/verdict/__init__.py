"""The one verdict of every kind of case, with what it rests on and what would change it."""

from fe_pipeline.verdict.account import LoadAccount, LoadEntry
from fe_pipeline.verdict.defaults import Answer, Changes, Default, Trial
from fe_pipeline.verdict.status import Status, Verdict
from fe_pipeline.verdict.turning import TurningPoint, Variable

__all__ = [
    "Answer",
    "Changes",
    "Default",
    "LoadAccount",
    "LoadEntry",
    "Status",
    "Trial",
    "TurningPoint",
    "Variable",
    "Verdict",
]
