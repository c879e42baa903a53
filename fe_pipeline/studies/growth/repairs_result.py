"""The result of a `growth` case that compares repairs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from fe_pipeline.report import Table
from fe_pipeline.studies.growth.repairs import Outcome, compared, table_of
from fe_pipeline.studies.growth.result import GrowthResult

_ASSUMED = {
    "stop_holes": "A stop hole is smooth and takes in the whole tip. Until its rim has tired, by Miner's sum on the "
    "elastic stress there, only collapse is checked. Every hole then cracks at once.",
    "doubler": "A doubler is joined along its edge alone, and brings no residual stress. It has failed once a new "
    "crack starts at a toe, or the old one fails or reaches its weld. The ligament takes no credit for its section.",
    "insert": "An insert has failed once a new crack starts in its butt welds.",
}


@dataclass(frozen=True, kw_only=True)
class RepairsResult(GrowthResult):
    """The verdict is that of the crack as it is, which is the first of the `repairs`."""

    repairs: tuple[Outcome, ...]

    @classmethod
    def of(cls, result: GrowthResult) -> Self:
        """The `result` for the crack as it is, with each of its case's repairs assessed."""
        given = {each.name: getattr(result, each.name) for each in fields(result) if each.init}
        return cls(**given, repairs=compared(result.growing, result.life, result.reliability))

    def fields(self) -> dict[str, Any]:
        return super().fields() | {"repairs": [each.row() for each in self.repairs]}

    def summary(self) -> Sequence[str | Table]:
        return [*super().summary(), table_of(self.repairs)]

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        rows = [each.row() for each in self.repairs]
        keys = {key: key + " [s]" * key.startswith("life_time") for row in rows for key in row}
        return {**super().tables(), "repairs": [{name: row.get(key) for key, name in keys.items()} for row in rows]}

    def assumptions(self) -> Sequence[str]:
        kinds = {each.type for each in self.growing.case.repairs}
        return [*super().assumptions(), *(words for kind, words in _ASSUMED.items() if kind in kinds)]
