"""The user's allowance for the vibration of the hull girder in waves."""

from typing import Annotated

from pydantic import Field

from fe_pipeline.model import Model

_Factor = Annotated[float, Field(ge=1, le=5, strict=True)]


class Whipping(Model):
    """Whipping and springing, as factors of flexible over rigid on the vertical wave moment and its shear force.

    They leave the still water, the other loads and the number of cycles alone.
    """

    extreme: _Factor = Field(description="On the amplitude under which a crack may fail.")
    cycles: _Factor = Field(description="On the range of every cycle that grows a crack or does damage.")

    def __str__(self) -> str:
        return (
            f"For whipping and springing, the vertical wave moment takes the case's own factors: {self.extreme:g} "
            f"on its extreme and {self.cycles:g} on its cycles."
        )

    @property
    def factors(self) -> dict[str, tuple[float, float]]:
        """By load case, as `Loading.with_factors` takes them."""
        return dict.fromkeys(("vertical", "vertical_shear"), (self.extreme, self.cycles))
