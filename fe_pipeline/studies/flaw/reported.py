"""From a case's [detail], [crack] and [[flaws]] to the flaws that are assessed, for every kind that has those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import InputError, blaming, note, warn
from fe_pipeline.failure import Assessment
from fe_pipeline.failure.neighbours import Group, check_reported, merged
from fe_pipeline.geometry.flaws import Extent, ReportedFlaw, SizingError
from fe_pipeline.sif.handbook import Detail, EmbeddedCrackedPlate, OutOfRange, SurfaceCrackedPlate
from fe_pipeline.sif.handbook.weld_features import Welded

Plate = SurfaceCrackedPlate | EmbeddedCrackedPlate
RULES = (
    "Flaws are taken to lie in one plane, and those that interact as the rectangle that bounds them, by rules of "
    "BS 7910:2013 and SINTAP that were seen at second hand."
)
SURFACING = (
    "An embedded flaw whose ligament is under an eighth of its height is a surface flaw, whose length gains its depth."
)


@dataclass(frozen=True)
class Reported:
    """Flaws in the weld of a `plate`, as they were reported. The first is the case's crack."""

    plate: Plate
    flaws: tuple[Group, ...]
    error: SizingError | None

    @classmethod
    def of(cls, detail: object, crack: Any, length: float, others: Sequence[ReportedFlaw]) -> Self | None:
        """None for a `crack` of that `length` that is its `detail`'s own as it stands. It refuses what cannot be."""
        if not isinstance(detail, Plate):
            if others:
                raise InputError("need a surface or an embedded crack in a plate; remove them", key="flaws")
            with blaming("crack"):
                (crack.sizing_error or SizingError()).higher(crack.second)
            return None
        if not (others or crack.sizing_error or getattr(detail, "ligament", None)):
            return None
        return cls.of_plate(detail, crack, length, others)

    @classmethod
    def of_plate(cls, detail: object, crack: Any, length: float, others: Sequence[ReportedFlaw]) -> Self:
        """Likewise, for any flaw in a `detail` that is a `Plate`."""
        assert isinstance(detail, Plate)
        flaws = [Group((crack.name,), extent_of(detail, length, crack.second))]
        flaws += [Group((each.name,), each.extent(detail.thickness)) for each in others]
        check_reported(flaws, detail.width, ["crack", *(f"flaws[{n}]" for n in range(1, len(flaws)))])
        return cls(detail, tuple(flaws), crack.sizing_error)

    def own_face(self, extent: Extent) -> Extent:
        """As seen from the face that the case's crack is measured from."""
        return extent if self.plate.face == "front" else extent.flipped()

    def assessed(self) -> list[Group]:
        """Enlarged by the sizing error, joined where they interact, and recharacterised."""
        return merged([Group(each.names, each.extent.enlarged(self.error)) for each in self.flaws])

    def detail_of(self, extent: Extent) -> tuple[Detail, float, float | None]:
        """The plate round one flaw, as far as its nearer edge; and the flaw's length and its depth or height."""
        plate, front = self.plate, extent.ligament <= extent.back_ligament
        keys = plate.wall | {"width": plate.width - 2 * abs(float(extent.position))}
        length, height = float(extent.length), float(extent.height)
        if extent.is_through:
            return plate.through().replace(width=keys["width"]), length, None
        own = keys | {"face": "front" if front else "back"}
        if extent.is_buried:
            nearer = float(min(extent.ligament, extent.back_ligament))
            return EmbeddedCrackedPlate.parse(own | {"ligament": nearer}), length, height
        toe = getattr(plate, "attachment_length", None) if own["face"] == plate.face else None
        return SurfaceCrackedPlate.parse(own | {"attachment_length": toe}), length, height

    def checked(self, flaw: Group) -> tuple[Detail, float, float | None]:
        """As `detail_of` an assessed `flaw`, which must have a solution. A change of its kind is noted."""
        own = [each.extent for each in self.flaws if each.names == flaw.names]
        if own and (own[0].is_buried, own[0].is_through) != (flaw.extent.is_buried, flaw.extent.is_through):
            note(f"too little metal is left beside {flaw.name!r}, so it is assessed as {flaw.extent}")
        detail, length, depth = self.detail_of(flaw.extent)
        try:
            detail.transfer_function(length, {"stress": 1.0}, depths=depth)
        except OutOfRange as error:
            key = "crack" if self.flaws[0].name in flaw.names else "flaws"
            raise OutOfRange(f"for {flaw.name!r}, which is {flaw.extent}, {error.message}", key=key) from None
        return detail, length, depth

    def assumptions(self) -> Iterator[str]:
        yield from [RULES] * (len(self.flaws) > 1)
        yield from [SURFACING] * any(each.extent.is_buried for each in self.flaws)


def extent_of(plate: Plate, length: Any, height: Any) -> Extent:
    """Of the crack of a `plate`, whose `length` and `height` or depth are numbers or columns, in mm."""
    ligament: Any = 0.0
    if isinstance(plate, EmbeddedCrackedPlate):
        ligament = (plate.thickness - height) / 2 if plate.ligament is None else plate.ligament
    extent = Extent(0.0, length, ligament, height, plate.thickness)
    return extent if plate.face == "front" else extent.flipped()


def extent_row(flaw: Group) -> dict[str, Any]:
    """As `results.json` has it."""
    sizes = {key: float(np.ravel(getattr(flaw.extent, key))[0]) for key in ("position", "length", "height", "ligament")}
    return {"name": flaw.name, **sizes}


def weld_assumptions(detail: object, error: SizingError | None, reported: Reported | None = None) -> list[str]:
    """The sentences of a report on the weld of a `detail`, on a sizing `error`, and on the `reported` flaws."""
    found = list(detail.weld_assumptions(getattr(detail, "thickness", None))) if isinstance(detail, Welded) else []
    found += [f"Each reported size is enlarged by {error}."] * bool(error)
    return found + list(reported.assumptions() if reported else ())


def warn_of_idle_shape(place: object, key: str, assessment: Assessment | None) -> None:
    """Of a residual shape at the `place` with that `key`, where the `assessment` gives it no stress to scale."""
    given = assessment and (assessment.residual or assessment.residual_ratio)
    if getattr(place, "residual_shape", None) and not np.any(given or 0):
        warn(
            f"{key}.residual_shape only scales the residual stress, and there is none; add assessment.residual_ratio, "
            "which is 1 as welded"
        )
