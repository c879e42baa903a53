"""The heave of a slice of a ship's midbody in long-crested waves at rest, after Cheater (2000). SI units."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fe_pipeline.errors import InputError
from fe_pipeline.geometry.side_frame import SideFrame
from fe_pipeline.loads.radiation import rectangle_heave
from fe_pipeline.loads.rao import Complex
from fe_pipeline.loads.ship import SEA_WATER
from fe_pipeline.loads.spectra import GRAVITY
from fe_pipeline.model import Model
from fe_pipeline.units import Floats

LoadFactor = Annotated[float, Field(ge=0.2, le=4)]
_Coefficients = tuple[Annotated[float, Field(ge=0, le=20)], ...]


@dataclass(frozen=True, eq=False)
class HeaveSlice:
    """M ẍ + c (ẋ − ẏ) + k (x − y) = 0 for the surface y, with M = ms + ca ρB² l, c = cb ρB² l ω and k = ρ g B s.

    `coefficients` are rising values of ν = ω √(T/g) with ca and cb at each, held beyond the ends. The slice is s long;
    l, the `wetted_length`, is the same in a consistent model and 1 m in the thesis. With `decaying`, the slice is
    driven as in strip theory, by the water's motion at its bottom, and not by the surface.
    """

    breadth: float
    draught: float
    length: float
    mass: float
    wetted_length: float
    coefficients: tuple[Floats, Floats, Floats]
    decaying: bool = False

    @property
    def stiffness(self) -> float:
        return SEA_WATER * GRAVITY * self.breadth * self.length

    def reduced(self, frequencies: ArrayLike) -> Floats:
        """ν"""
        return np.asarray(frequencies, float) * (self.draught / GRAVITY) ** 0.5

    def _water(self, frequencies: ArrayLike, which: int) -> Floats:
        share = np.interp(self.reduced(frequencies), self.coefficients[0], self.coefficients[which])
        return np.asarray(share * SEA_WATER * self.breadth**2 * self.wetted_length)

    def virtual_mass(self, frequencies: ArrayLike) -> Floats:
        """M"""
        return self.mass + self._water(frequencies, 1)

    @property
    def natural_frequency(self) -> float:
        """The ω in rad/s at which k = M(ω) ω²."""
        from scipy.optimize import brentq

        highest = 1.001 * (self.stiffness / self.mass) ** 0.5
        return float(brentq(lambda omega: self.virtual_mass(omega) * omega**2 - self.stiffness, 0, highest))

    def heave(self, frequencies: Floats) -> Complex:
        """x/a = F/(k − Mω² + i c ω), with F = k + i c ω or, if decaying, e^(−κT) (k − (M − ms) ω² + i c ω).

        The motion relative to the surface is this less one.
        """
        support = self.stiffness + 1j * self._water(frequencies, 2) * frequencies**2
        water = support - self._water(frequencies, 1) * frequencies**2
        force = water * np.exp(-(self.reduced(frequencies) ** 2)) if self.decaying else support
        return np.asarray(force / (water - self.mass * frequencies**2))

    def wave_pressure(self, frequencies: Floats, depths: ArrayLike) -> Floats:
        """ρ g e^(−κh) in Pa per metre of wave amplitude, (depths, frequencies): that of the undisturbed wave."""
        return np.asarray(SEA_WATER * GRAVITY * np.exp(-np.multiply.outer(depths, frequencies**2 / GRAVITY)))

    def side_pressure(self, frequencies: Floats, depths: ArrayLike) -> Complex:
        """The wave's pressure, less the head that the side loses as it rises."""
        return self.wave_pressure(frequencies, depths) - SEA_WATER * GRAVITY * self.heave(frequencies)

    def end_moment(self, frequencies: Floats) -> Complex:
        """N m per metre of wave amplitude, about the side, and positive where it lifts the bottom.

        The inertia force ms ω² x of a heap of cargo acts B/3 inboard, and the water's equal and opposite one at B/4.
        """
        return self.mass * frequencies**2 * self.heave(frequencies) * self.breadth * (1 / 3 - 1 / 4)

    def end_moment_in_phase(self, frequencies: Floats) -> Floats:
        """As the thesis's program adds amplitudes: FI B/3 + FB B/4, FI = Mω²|x| and FB = k (|z| − a e^(−κT))."""
        heave = self.heave(frequencies)
        inertia = self.virtual_mass(frequencies) * frequencies**2 * np.abs(heave)
        buoyancy = self.stiffness * (np.abs(heave - 1) - np.exp(-(self.reduced(frequencies) ** 2)))
        return np.asarray(self.breadth * (inertia / 3 + buoyancy / 4))


class Heave(Model):
    """`load_factor` is 1 for homogeneous loading and 2 for alternate holds.

    `added_mass` and `damping`, over ρB² and ρB²ω, at the `frequencies` ω √(T/g) take the place of those computed for a
    rectangle. `per_metre` takes them for a metre of ship and not for the slice, as the thesis does.
    `excitation` is by the water at the "bottom", as in strip theory, or by the "surface", as in the thesis, which
    overstates the heave.
    """

    load_factor: LoadFactor = 1.0
    frequencies: _Coefficients = ()
    added_mass: _Coefficients = ()
    damping: _Coefficients = ()
    per_metre: bool = False
    excitation: Literal["surface", "bottom"] = "bottom"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.frequencies) == len(self.added_mass) == len(self.damping):
            raise InputError("give frequencies, added_mass and damping as lists of one length")
        if any(second <= first for first, second in pairwise(self.frequencies)):
            raise InputError("must rise; sort them", key="frequencies")
        return self

    def slice_of(self, frame: SideFrame) -> HeaveSlice:
        """One frame space of the ship, whose mass is 9.47 L² kg a metre in homogeneous loading."""
        breadth, draught, length = frame.breadth / 1000, frame.draught / 1000, frame.spacing / 1000
        given = (np.array(self.frequencies), np.array(self.added_mass), np.array(self.damping))
        mass = 9.47 * (frame.ship_length / 1000) ** 2 * length * self.load_factor
        coefficients = given if self.frequencies else rectangle_heave(round(breadth / draught, 9))
        wetted = 1.0 if self.per_metre else length
        return HeaveSlice(breadth, draught, length, mass, wetted, coefficients, self.excitation == "bottom")
