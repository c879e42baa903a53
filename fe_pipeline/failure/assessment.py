"""The [assessment] table of a case."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.failure.allowances import PartialFactors, WeldMetal
from fe_pipeline.failure.arrays import Combination, Curve, Interaction, Method, Relief
from fe_pipeline.failure.curves import ENDING_AT_YIELD, MEASURED
from fe_pipeline.failure.detail_curve import DetailCurve
from fe_pipeline.materials import Constraint, Material, Toughness, ToughnessUnits
from fe_pipeline.materials.correlations import weakest_link
from fe_pipeline.materials.strength import QUASI_STATIC, StrainRate
from fe_pipeline.materials.toughness import Charpy, Energy, MasterCurve, Metal
from fe_pipeline.model import Model
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.slips import warn_if_above, warn_if_implausible
from fe_pipeline.units import Floats, Intensity, PositiveLength, Stress


def _listed(value: Any) -> Any:
    values = tuple(value) if isinstance(value, list | tuple | np.ndarray) else (value,)
    if not values:
        raise InputError("is an empty list; give at least one value")
    return values


_OneOrMore = BeforeValidator(_listed)


@dataclass(frozen=True)
class Resistance:
    """The steel at each toughness of an assessment, as arrays of that length.

    `K` is in MPa √mm, and `ctod` in mm is the value given or its equivalent. `temperature` is NaN where none was given.
    A cleavage toughness that depends on the length of the crack's front is for a `front_length` in mm.
    """

    K: Floats
    ctod: Floats
    temperature: Floats
    yield_strength: Floats
    tensile_strength: Floats | None
    front_length: float | None = None

    def K_of(self, transfer: TransferFunction) -> Floats:
        """The toughness of each crack of a `transfer` function, (sizes or 1, toughnesses), in MPa √mm."""
        if self.front_length is None or transfer.depths is None:
            return self.K[None]
        fronts = transfer.lengths * transfer.K.shape[2]
        return weakest_link(self.K, self.front_length, fronts[:, None])


class Assessment(Model):
    """How flaws are judged, for every toughness and every residual stress.

    The toughness is one of `ctod` (mm), `J` (N/mm), `K` (MPa √mm) and `toughness`, a model that gives one value at
    each `temperature`. Residual stress is `residual` in MPa, or `residual_ratio` times the yield strength: with
    `weld_metal`, the lesser of the two.
    """

    curve: Curve = "simplified_2b"
    option_3: DetailCurve | None = None
    ctod: Annotated[tuple[PositiveLength, ...], _OneOrMore] | None = None
    J: Annotated[tuple[Energy, ...], _OneOrMore] | None = None
    K: Annotated[tuple[Annotated[Intensity, Field(gt=0)], ...], _OneOrMore] | None = None
    toughness: Toughness | None = None
    temperature: Annotated[tuple[Metal, ...], _OneOrMore] | None = None
    strain_rate: StrainRate = QUASI_STATIC
    adjust_strength: bool = False
    residual: Annotated[tuple[Stress, ...], _OneOrMore] | None = None
    residual_ratio: Annotated[tuple[Annotated[float, Field(ge=0, le=1.5)], ...], _OneOrMore] | None = None
    relief: Relief = "none"
    interaction: Interaction = "rho"
    constraint: Constraint = "plane_stress"
    cutoff: Annotated[float, Field(gt=0, le=2.5)] | None = None
    combination: Combination = "linear"
    weld_metal: WeldMetal | None = None
    partial_factors: PartialFactors = PartialFactors()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in ("ctod", "J", "K", "toughness") if getattr(self, key) is not None]
        if len(given) != 1:
            found = f"{' and '.join(given)} are given" if given else "no toughness is given"
            raise InputError(f"{found}; give one of ctod, J, K and toughness")
        if (self.curve == "option_3") != (self.option_3 is not None):
            remedy = 'needs curve = "option_3"; set that, or remove it'
            source = (
                'is needed for that curve; give the option_3.csv of a sif case with plastic = true, as { file = "..." }'
            )
            raise InputError(remedy if self.option_3 else source, key="option_3")
        if self.residual is not None and self.residual_ratio is not None:
            raise InputError("is given with residual; keep one of them", key="residual_ratio")
        if self.temperature is None and (self.adjust_strength or (self.toughness and self.toughness.needs_temperature)):
            raise InputError("this toughness or adjust_strength needs it; add it", key="temperature")
        if self.curve in ENDING_AT_YIELD and (self.cutoff or 1) > 1:
            name = self.curve.replace("_2b", " curve")
            raise InputError(f"the {name} ends at Lr = 1; remove it, or choose another curve", key="cutoff")
        values = self.ctod or self.J or self.K
        if values and self.temperature and len(self.temperature) not in (1, len(values)):
            raise InputError(f"give one, or one for each of the {len(values)} values of {given[0]}", key="temperature")
        return self

    @property
    def has_scatter(self) -> bool:
        """Whether the toughness is a fractile of a known distribution."""
        model = self.toughness
        return isinstance(model, MasterCurve) or (isinstance(model, Charpy) and model.correlation == "transition")

    def at_fractiles(self, probabilities: Floats) -> Self:
        """Where it `has_scatter`, a copy at one temperature with a toughness for each of the `probabilities` (n)."""
        assert self.toughness is not None
        model = self.toughness.model_copy(update={"probability": np.clip(probabilities, 1e-300, 1 - 1e-16)})
        return self.model_copy(update={"toughness": model})

    def method(self, material: Material) -> Method:
        """The choices of this assessment for the array-level functions."""
        plastic_strain = None
        if self.curve in MEASURED:
            with blaming("material"):
                plastic_strain = material.plastic_strain()
            if self.weld_metal and np.any(self.weld_metal.yield_strength < _yield_strength(material)):
                warn(
                    "the weld metal is the weaker, but the assessment curve has the shape of the plate's stress-strain "
                    "curve; give the weld metal's curve and strengths as the [material]"
                )
        if self.option_3 and material.yield_strength and material.tensile_strength:
            wanted = min((1 + material.tensile_strength / material.yield_strength) / 2, self.cutoff or np.inf)
            if self.option_3.Lr[-1] < 0.99 * wanted:
                warn(
                    f"the Option 3 curve ends at Lr = {self.option_3.Lr[-1]:.3g}, short of {wanted:.3g}, and any load "
                    "beyond that counts as collapse; compute it to a higher load"
                )
        if self.cutoff and material.yield_strength and material.tensile_strength:
            flow = (1 + material.tensile_strength / material.yield_strength) / 2
            if self.cutoff > 1.005 * flow:
                warn(
                    f"the cut-off of {self.cutoff:g} lies above the flow strength, so the curve ends there instead, at "
                    f"Lr = {flow:.3f}; remove assessment.cutoff, or lower it"
                )
        elif (self.cutoff or 1) > 1:
            warn(
                f"the cut-off of {self.cutoff:g} counts on hardening, and with no tensile strength it may lie above "
                "the flow strength; give material.tensile_strength"
            )
        return Method(
            curve=self.curve,
            interaction=self.interaction,
            relief=self.relief,
            combination=self.combination,
            cutoff=self.cutoff,
            plateau_strain=material.plateau_strain,
            plastic_strain=plastic_strain,
            option_3=self.option_3.points if self.option_3 else None,
            stress_factor=self.partial_factors.stress,
            toughness_factor=self.partial_factors.toughness,
            yield_factor=self.partial_factors.yield_strength,
        )

    def warn_of_steel(self, material: Material) -> None:
        """Of a residual stress that the `material` cannot hold."""
        residual = {"assessment.residual": max(self.residual or [0.0])}
        warn_if_above("MPa", residual | {"material.tensile_strength": material.tensile_strength})

    def warn_of_plate(self, thickness: float | None, through: bool) -> None:
        """Of a toughness for a thinner section than the cracked one, whose `thickness` is in mm if it is known.

        The front of a crack that goes `through` it is at least that long. Any other front is measured where it is used.
        """
        model, plate = self.toughness, {"the cracked plate's thickness": thickness}
        if isinstance(model, Charpy):
            warn_if_above("mm", plate | {"assessment.toughness.thickness": model.thickness}, 0.1)
        if isinstance(model, MasterCurve) and through:
            warn_if_above("mm", plate | {"assessment.toughness.front_length": model.front_length}, 0.1)

    def residuals(self, material: Material) -> Floats:
        """The residual stresses in MPa."""
        if self.residual_ratio is not None:
            weld = np.ravel(self.weld_metal.yield_strength) if self.weld_metal else np.inf
            return np.asarray(np.array(self.residual_ratio) * np.minimum(_yield_strength(material), weld))
        if min(self.residual or [0]) < 0:
            warn("a compressive residual stress is counted as zero, as load may relieve it; give 0 to say so")
        return np.array(self.residual or [0.0])

    def resistance(self, material: Material) -> Resistance:
        """Toughness and strength."""
        values = self.ctod or self.J or self.K or ()
        temperature = np.array(self.temperature or [np.nan])
        temperature = np.broadcast_to(temperature, max(len(values), len(temperature)))
        gain = np.zeros(len(temperature))
        if self.adjust_strength:
            gain = material.strength_gain(temperature, self.strain_rate)
        strength = _yield_strength(material) + gain
        tensile = None if material.tensile_strength is None else material.tensile_strength + gain
        units = ToughnessUnits(strength, material.youngs_modulus, material.poisson_ratio, self.constraint, tensile)
        if self.toughness is not None:
            with blaming("assessment.toughness"):
                K = self.toughness.K_at(temperature, self.strain_rate, material, units)
        else:
            K = units.to_K("ctod" if self.ctod else "J" if self.J else "K", np.array(values))
            if self.strain_rate > QUASI_STATIC:
                warn(
                    f"the toughness is used as given, not shifted to the strain rate of {self.strain_rate:g}/s; give a "
                    "value measured at that rate, or a transition curve"
                )
        if self.K:
            warn_if_implausible("toughness", "assessment.K", K)
        if self.weld_metal and self.weld_metal.K is not None:
            warn_if_implausible("toughness", "assessment.weld_metal.K", self.weld_metal.K)
        ctod = np.array(self.ctod) if self.ctod else units.from_K("ctod", K)
        front = self.toughness.front_length if isinstance(self.toughness, MasterCurve) else None
        plate = Resistance(K, ctod, temperature, strength, tensile, front)
        return _beside_weld(plate, self.weld_metal, units, gain) if self.weld_metal else plate


def _beside_weld(plate: Resistance, metal: WeldMetal, units: ToughnessUnits, gain: Floats) -> Resistance:
    """The lesser of each property. `units` are the plate's, and `gain` is what cold and rate add to a strength."""
    strength, tensile = (np.ravel(each) + gain for each in (metal.yield_strength, metal.tensile_strength))
    own = replace(units, yield_strength=strength, tensile_strength=tensile)
    K, ctod = plate.K, plate.ctod
    if metal.toughness:
        weld = own.to_K(*metal.toughness)
        K, ctod = np.minimum(K, weld), np.where(weld < K, own.from_K("ctod", weld), ctod)
    tensile = np.minimum(tensile, np.inf if plate.tensile_strength is None else plate.tensile_strength)
    strength = np.minimum(plate.yield_strength, strength)
    known = None if plate.tensile_strength is None else tensile
    return replace(plate, K=K, ctod=ctod, yield_strength=strength, tensile_strength=known)


def _yield_strength(material: Material) -> float:
    if material.yield_strength is None:
        raise InputError("an assessment needs it; add it, or name a grade", key="material.yield_strength")
    return material.yield_strength
