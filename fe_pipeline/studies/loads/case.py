"""The kind `loads`: from sea areas and an operational profile to long-term moments and stresses."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fe_pipeline.errors import InputError, blaming, suggest, warn
from fe_pipeline.inputs.raos.table import standard_name
from fe_pipeline.inputs.sea import SeaLoads
from fe_pipeline.inputs.sea.stress_point import StressPoint
from fe_pipeline.loads import peak_envelope, phase_envelope
from fe_pipeline.loads.rules import Rule
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.model import Model
from fe_pipeline.results import Case
from fe_pipeline.studies.loads.distribution import Distribution, Envelopes
from fe_pipeline.studies.loads.result import LoadsResult

_Probability = Annotated[float, Field(ge=1e-300, lt=1, strict=True)]
_RULE_STATIONS = 101


class Output(Model):
    """The probabilities per cycle to report, and the one at which envelopes and contributions are taken.

    `response` names the load or stress that heads the results. `risk` is the probability of exceeding a design extreme.
    """

    exceedance: Annotated[tuple[_Probability, ...], Field(min_length=1)] = (
        1e-2,
        1e-4,
        1e-6,
        1e-8,
        1e-10,
        1e-12,
        1e-14,
        1e-16,
    )
    design_exceedance: Annotated[_Probability, Field(le=0.01)] = 1e-8
    risk: Annotated[_Probability, Field(ge=1e-100)] = 0.01
    response: str | None = None


class LoadsCase(SeaLoads, Case[LoadsResult]):
    kind: Literal["loads"] = "loads"
    stresses: tuple[StressPoint, ...] = ()
    rules: tuple[Rule, ...] = ()
    output: Output = Field(default_factory=Output)

    def analyse(self) -> LoadsResult:
        if self.rules and self.ship is None:
            raise InputError("is required for the rule loads; add it", key="ship")
        loads = self.compute()
        segments = list(dict.fromkeys(each.segment for each in loads))
        self._check_stresses(loads)
        distributions = [d for name in segments for d in self._distributions([e for e in loads if e.segment == name])]
        ship = self.ship
        return LoadsResult(
            loads=loads,
            distributions=tuple(distributions),
            governing=self._governing(distributions),
            envelopes=tuple(filter(None, map(self._envelopes, loads))),
            rules=tuple(rule.loads(ship, np.linspace(0, ship.length, _RULE_STATIONS)) for rule in self.rules if ship),
        )

    def _check_stresses(self, loads: Sequence[SegmentLoads]) -> None:
        segments, taken = {str(each.segment) for each in loads}, {name for e in loads for name in e.response.loads}
        for number, point in enumerate(self.stresses, 1):
            if point.segment is not None and str(point.segment) not in segments:
                message = f"there is no segment {point.segment!r}; {suggest(str(point.segment), segments)}"
                raise InputError(message, key=f"stresses[{number}].segment")
            if point.name in taken:
                raise InputError(f"{point.name!r} is taken; choose another", key=f"stresses[{number}].name")
            taken.add(point.name)

    def _distributions(self, conditions: Sequence[SegmentLoads]) -> list[Distribution]:
        """Of one segment: each load and stress in each condition and, after those, over all the conditions."""
        by_name: dict[str, list[Distribution]] = {}
        for loads in conditions:
            wanted = [(name, unit, {name: 1.0}) for name, unit in loads.response.raos.units.items()]
            for number, point in enumerate(self.stresses, 1):
                if point.segment is None or str(point.segment) == str(loads.segment):
                    with blaming(f"stresses[{number}]"):
                        wanted.append((point.name, point.unit, point.influence(loads)))
            for name, unit, influence in wanted:
                by_name.setdefault(name, []).append(self._distribution(name, unit, influence, [loads]))
        found = []
        for parts in by_name.values():
            found += parts
            if len(parts) == len(conditions) > 1:
                found.append(self._distribution(parts[0].name, parts[0].unit, parts[0].influence, conditions))
        return found

    def _distribution(
        self, name: str, unit: str, influence: Mapping[str, float], loads: Sequence[SegmentLoads]
    ) -> Distribution:
        levels, design, risk = self.output.exceedance, self.output.design_exceedance, self.output.risk
        return Distribution(name, unit, influence, tuple(loads), levels, design, risk)

    def _governing(self, distributions: Sequence[Distribution]) -> Distribution:
        """The wanted response over all the conditions, in the segment where it is largest."""
        names = list(dict.fromkeys(each.name for each in distributions))
        usual = "vertical" if "vertical" in names else "heave" if "heave" in names else names[0]
        name = standard_name(self.output.response or usual)
        if name not in names:
            raise InputError(f"there is no load or stress {name!r}; {suggest(name, names)}", key="output.response")
        found = max(
            (each for each in distributions if each.name == name), key=lambda d: (len(d.loads), d.design_amplitude)
        )
        if found.long_term.vanishes:
            warn(f"{name!r} is zero in every sea state. Check the headings, the RAOs and the coefficients.")
        return found

    def _envelopes(self, loads: SegmentLoads) -> Envelopes | None:
        response, level = loads.response, self.output.design_exceedance
        if not {"vertical", "horizontal"} <= set(response.loads):
            return None
        if not response.amplitudes({"vertical": [1, 0], "horizontal": [0, 1]}, level).all():
            return None
        return Envelopes(loads, level, peak_envelope(response, level), phase_envelope(response, level))
