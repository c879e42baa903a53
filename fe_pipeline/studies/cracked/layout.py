"""From a case's [[locations]] and [[cracks]] to their sites, with each error under the key that caused it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.geometry.crack_series import CrackSeries
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.origins import Origin
from fe_pipeline.geometry.structure import Structure
from fe_pipeline.sif.handbook.weld_features import Welded
from fe_pipeline.sif.site import Site
from fe_pipeline.submodel.options import MeshOptions
from fe_pipeline.units import Floats

_OF_LOCATION = ("position", "member", "misalignment.offset", "hot_spot")
_PLURALS = {"length": "lengths", "depth": "depths", "height": "heights"}


def series_by_location(names: Sequence[str], cracks: Sequence[CrackSeries]) -> dict[str, dict[int, CrackSeries]]:
    """For each of the locations' `names`, those of the `cracks` that are tried there, by their numbers from 1."""
    tried: dict[str, dict[int, CrackSeries]] = {name: {} for name in names}
    if len(tried) < len(names):
        raise InputError("two have the same name; rename one", key="locations")
    for number, series in enumerate(cracks, 1):
        for name in series.locations or names:
            if name not in tried:
                message = f"there is no location {name!r}; {suggest(name, names)}"
                raise InputError(message, key=f"cracks[{number}].locations")
            if series.label in [each.label for each in tried[name].values()]:
                message = f"{name!r} already has {series.label} cracks; give this series a name"
                raise InputError(message, key=f"cracks[{number}].name")
            tried[name][number] = series.as_assessed()
    return tried


def longest(cracks: Sequence[CrackSeries]) -> float:
    """The greatest length of any of the `cracks`, in mm."""
    return max((length for each in cracks for length in each.as_assessed().lengths), default=0.0)


def series_checks(
    locations: Sequence[Location], cracks: Sequence[CrackSeries], sites: Callable[..., object]
) -> list[Callable[[], object]]:
    """A call of `sites(only=…)` for each series at each location, so that every one that does not fit is named."""
    tried = series_by_location([each.name for each in locations], cracks)
    return [partial(sites, only=(name, number)) for name, series in tried.items() for number in series]


def _for_solid(site: Site) -> Site:
    course = site.placed.course
    if course is not None and abs(course[:, 2]).max() > 1e-3 * site.placed.thickness:
        raise InputError(
            'a solid takes a path in flat plating alone; give it to a "growth" case, whose shell follows a knuckle',
            key="points",
        )
    return site


@dataclass(frozen=True)
class Layout:
    """A `structure` that takes cracks. `axis` runs along the ship, and is None for a structure that is none.

    With `options`, a crack must also have room for its submodels.
    """

    structure: Structure
    axis: Floats | None
    options: MeshOptions | None

    def site(self, location: Location, cracks: CrackSeries, length: float, origin: Origin | None = None) -> Site:
        """The one of the `cracks` that has this `length`, in mm. Raises `InputError` if it does not fit.

        One that has moved on from its location has its `origin`.
        """
        site = Site.of(self.structure, location, cracks, length, axis=self.axis, origin=origin)
        if isinstance(location, Welded) and location.misalignment:
            location.misalignment.bending_ratio(site.placed.thickness)
        if self.options:
            self.options.check_room(self.structure, site.placed)
        return site

    def sites(
        self, locations: Sequence[Location], cracks: Sequence[CrackSeries], only: tuple[str, int] | None = None
    ) -> Iterator[Site]:
        """By location, series and length. `only` picks one location's name and one series' number."""
        tried = series_by_location([each.name for each in locations], cracks)
        for place, location in enumerate(locations, 1):
            for number, series in tried[location.name].items():
                if only not in (None, (location.name, number)):
                    continue
                try:
                    yield from [_for_solid(self.site(location, series, length)) for length in sorted(series.lengths)]
                except InputError as error:
                    key = error.key or ""
                    if not key.startswith("mesh."):
                        table = f"locations[{place}]" if key in _OF_LOCATION else f"cracks[{number}]"
                        key = f"{table}.{_PLURALS.get(key, key)}".rstrip(".")
                    raise InputError(f"at {location.name!r}, {error.message}", key=key) from None
