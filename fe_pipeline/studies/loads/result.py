"""The result of a `loads` case."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from fe_pipeline.loads import RuleLoads
from fe_pipeline.loads.segment import SegmentLoads
from fe_pipeline.report import Chapter, Figure, Table
from fe_pipeline.results import Result
from fe_pipeline.studies.assumptions import OF_KIND
from fe_pipeline.studies.loads import plots
from fe_pipeline.studies.loads.distribution import Distribution, Envelopes
from fe_pipeline.units import MN_M

_RULE_COLUMNS = {
    "wave_hogging": ("MN*m", MN_M), "wave_sagging": ("MN*m", MN_M),
    "still_water_hogging": ("MN*m", MN_M), "still_water_sagging": ("MN*m", MN_M),
    "positive_shear": ("MN", 1e6), "negative_shear": ("MN", 1e6),
}  # fmt: skip
_MOMENT_TABLE_LEVELS = 10.0 ** -np.arange(1, 25)


@dataclass(frozen=True, kw_only=True)
class LoadsResult(Result):
    """`governing` is the distribution that heads the results; it is also among `distributions`."""

    kind: ClassVar[str] = "loads"
    title: ClassVar[str] = "Long-term wave loads"
    loads: tuple[SegmentLoads, ...]
    distributions: tuple[Distribution, ...]
    governing: Distribution
    envelopes: tuple[Envelopes, ...]
    rules: tuple[RuleLoads, ...]

    def fields(self) -> dict[str, Any]:
        head = self.governing
        headings, shares = head.shares_by("headings")
        return {
            "response": head.name,
            "unit": head.unit,
            "segment": head.segment,
            "long_term": head.curve(),
            "mean_period": head.long_term.mean_period,
            "extremes": head.extremes,
            "contributions": {
                "exceedance": head.design_exceedance,
                "sea_states": head.leading_states(),
                "headings": [{"heading": h, "share": share} for h, share in zip(headings[:, 0], shares, strict=True)],
            },
            "responses": [each.fields() for each in self.distributions],
            "still_water": [
                {"condition": each.condition, "segment": each.segment, "position": each.position}
                | asdict(each.still_water)
                for each in self.loads
            ],
            "envelopes": [each.fields() for each in self.envelopes],
            "rules": [asdict(rule) for rule in self.rules],
        }

    def summary(self) -> Sequence[str | Table]:
        head, (unit, size) = self.governing, self.governing.shown
        where = f" in segment {head.segment}" if len({each.segment for each in self.loads}) > 1 else ""
        life = head.extremes["life"]
        lines = [
            f"The {head.title}{where} exceeds {_figure(head.design_amplitude / size)} {unit} "
            f"with a probability of {head.design_exceedance:g} a cycle.",
            f"A life has {life['cycles']:.3g} cycles of mean period {head.long_term.mean_period:.3g} s. One of them "
            f"exceeds {_figure(life['characteristic'] / size)} {unit} on average, and there is a {100 * head.risk:g} % "
            f"risk of {_figure(life['at_risk'] / size)} {unit}.",
        ]
        if head.fits:
            lines.append(
                f"Weibull fit: shape {head.fits[0].shape:.3f}, scale {_figure(head.fits[0].scale / size)} {unit}."
            )
        curve = [
            (f"{r['exceedance']:g}", _figure(r["amplitude"] / size), f"{r['lifetime_exceedance']:.3g}")
            for r in head.curve()
        ]
        states = [
            (f"{s['Hs'] / 1000:g}", f"{s['Tp']:.1f}", f"{100 * s['share']:.1f}")
            for s in head.leading_states()[:5]
            if s["share"] > 5e-4
        ]
        tables = [
            Table(
                f"Long-term {head.title}", ("Exceedance a cycle", f"Amplitude [{unit}]", "Exceedance in a life"), curve
            ),
            Table(
                f"Sea states that contribute most at {head.design_exceedance:g}",
                ("Hs [m]", "Tp [s]", "Share [%]"),
                states,
            ),
            self._overview(),
            self._rules_amidships(),
        ]
        return [*lines, *(table for table in tables if table.rows)]

    def _overview(self) -> Table:
        """Moments, stresses and the governing load; the rest is in the files."""
        kinds = ("N*mm", "MPa", "MPa*mm**0.5")
        shown = [each for each in self.distributions if each.unit in kinds or each.name == self.governing.name]
        columns = {each.name: f"{each.title.capitalize()} [{each.shown[0]}]" for each in shown}
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for each in shown:
            row = cells.setdefault((str(each.segment), each.condition or "(all)"), {})
            row[each.name] = _figure(each.design_amplitude / each.shown[1])
        still = {
            (str(e.segment), e.condition): _figure(e.still_water.moment / MN_M)
            for e in self.loads
            if e.still_water.moment
        }
        rows = [
            [*key, *(row.get(name, "") for name in columns), *[still.get(key, "")] * bool(still)]
            for key, row in cells.items()
        ]
        headings = ["Segment", "Condition", *columns.values(), *["Still water [MN m]"] * bool(still)]
        title = f"Wave amplitudes at an exceedance of {self.governing.design_exceedance:g}"
        return Table(title, headings, rows if len(shown) > 1 or still else [])

    def _rules_amidships(self) -> Table:
        rows = []
        for rule in self.rules:
            values = [(getattr(rule, name), size) for name, (_, size) in _RULE_COLUMNS.items()][:5]
            cells = ["" if along is None else _figure(along[len(along) // 2] / size) for along, size in values]
            rows.append([rule.rule, *cells, _figure(rule.minimum_modulus / 1e9) if rule.minimum_modulus else ""])
        headings = ["Rule", "Wave hog", "Wave sag", "Still hog", "Still sag", "Shear [MN]", "Least modulus [m³]"]
        return Table("Rule loads amidships (moments in MN m)", headings, rows)

    def tables(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        long_term = [
            {"response": each.name, "segment": each.segment, "condition": each.condition or "(all)"}
            | row
            | {"unit": each.unit}
            for each in self.distributions
            for row in each.curve()
        ]
        rules = [
            {"rule": rule.rule, "position [m]": position / 1000}
            | {
                f"{name} [{unit}]": getattr(rule, name)[index] / size
                for name, (unit, size) in _RULE_COLUMNS.items()
                if getattr(rule, name) is not None
            }
            for rule in self.rules
            for index, position in enumerate(rule.positions)
        ]
        found = {"long_term": long_term, "moment_exceedance": self._moment_table(), "rule_loads": rules}
        return {name: rows for name, rows in found.items() if rows}

    def _moment_table(self) -> list[dict[str, Any]]:
        """The table that `read_moment_exceedance` reads, with those moments that every segment and condition has."""
        columns = {}
        for name in ("vertical", "horizontal"):
            found = {
                each.loads[0]: each for each in self.distributions if each.name == name and each.condition is not None
            }
            if len(found) < len(self.loads) or not all(each.fits for each in found.values()):
                break
            columns[f"{name}_moment [MN*m]"] = {
                key: each.long_term.amplitude(_MOMENT_TABLE_LEVELS) for key, each in found.items()
            }
        return [
            {"condition": loads.condition, "segment": loads.segment, "exceedance": f"{level:g}"}
            | {heading: values[loads][index] / MN_M for heading, values in columns.items()}
            for loads in self.loads
            for index, level in enumerate(_MOMENT_TABLE_LEVELS)
            if columns
        ]

    def assumptions(self) -> Sequence[str]:
        return OF_KIND["loads"]

    def chapters(self) -> Sequence[Chapter]:
        load, level = self.governing.title, f"{self.governing.design_exceedance:g}"
        long_term = [
            Figure("exceedance", f"The probability that one cycle of the {load} exceeds each amplitude."),
            Figure("contributions", f"The sea states and headings that give the {load} at an exceedance of {level}."),
            Figure("envelope", "The vertical and horizontal moments that act together."),
            Figure("along_hull", "Wave loads along the hull: lines are the rules', and dots are computed."),
        ]
        response = [
            Figure("rao", f"The amplitude and phase of the {load} in a regular wave of 1 m amplitude."),
            Figure("spectra", f"The spectra of the waves, and of the {load} that they cause."),
        ]
        return [Chapter("Transfer functions and spectra", response), Chapter("Exceedance", long_term)]

    def pictures(self) -> Mapping[str, Callable[[], Any]]:
        head = self.governing
        if head.long_term.vanishes:
            return {"rao": partial(plots.raos, head)}
        same = [each for each in self.distributions if each.name == head.name]
        found = {
            "exceedance": partial(plots.exceedance, head, same),
            "spectra": partial(plots.spectra, head),
            "rao": partial(plots.raos, head),
            "contributions": partial(plots.contributions, head),
        }
        if envelopes := [each for each in self.envelopes if each.loads.segment == head.segment]:
            found["envelope"] = partial(plots.envelopes, envelopes)
        if self.rules or len({each.position for each in self.loads} - {None}) > 1:
            found["along_hull"] = partial(plots.along_hull, self.distributions, self.rules)
        return found


def _figure(value: float) -> str:
    return f"{value:.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"
