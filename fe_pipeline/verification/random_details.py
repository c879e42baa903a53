"""A small hull with room for every type of detail, and seeded details with dimensions over their usual ranges."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from fe_pipeline.geometry.crack_series import CrackSeries, EdgeCracks, ThroughCracks, WeldToeCracks
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.location import Location

Keys = dict[str, Any]
TEE = {"profile": "tee", "height": 250, "thickness": 10, "flange_width": 100, "flange_thickness": 14}
_FRAME, _TANK_TOP, _KNUCKLE, _DECK = 2000.0, 1200.0, 2100.0, 3400.0


def host(
    *details: Keys, profile: Keys = TEE, thickness: float = 14, slope: float = 45, corner_radius: float = 300
) -> Hull:
    """Four bays of a double bottom with a hopper at this `slope` in degrees, under a deck with a hatch. In mm.

    Only the bottom has longitudinals, of that `profile`, at y = ±700 and ±1400.
    """
    rise = min(1000 * np.tan(np.radians(slope)), 1500.0)
    side, knuckle = round(_KNUCKLE + rise / np.tan(np.radians(slope))), [_KNUCKLE, _TANK_TOP]
    hopper = [side, round(_TANK_TOP + rise)]
    ends = {
        "bottom": ([0, 0], [side, 0]),
        "inner bottom": ([0, _TANK_TOP], knuckle),
        "girder": ([_KNUCKLE, 0], knuckle),
        "hopper": (knuckle, hopper),
        "side": ([side, 0], [side, _DECK]),
        "deck": ([0, _DECK], [side, _DECK]),
    }
    plates: list[Keys] = [{"name": name, "from": a, "to": b, "thickness": thickness} for name, (a, b) in ends.items()]
    plates[0]["longitudinals"], plates[2]["thickness"] = profile | {"positions": [700, 1400]}, 12
    floor = {"name": "floor", "thickness": 11, "spacing": _FRAME}
    return Hull.parse(
        {
            "length": 4 * _FRAME,
            "plates": plates,
            "frames": [floor | {"outline": [[0, 0], [side, 0], hopper, knuckle, [0, _TANK_TOP]]}],
            "hatches": [{"centre": 2 * _FRAME, "length": 3000, "width": 2600, "corner_radius": corner_radius}],
            "details": details,
        }
    )


def random_detail(seed: int) -> tuple[Hull, Location, CrackSeries]:
    """A `host` with one detail, and one crack at one of its hot spots. The types take turns, by the `seed`."""
    draw = _Draw(seed)
    sizes: Keys = {"profile": _profile(draw), "thickness": draw.size(12, 22), "slope": draw.size(35, 60)}
    sizes["corner_radius"] = draw.size(200, 600)
    detail = _DETAILS[seed % len(_DETAILS)](draw, sizes)
    detail["position"][1] *= draw.choice([-1, 1])
    hull = host(detail | {"name": "detail"}, **sizes)
    spots = hull.structure().details[0].spots
    spot, cracks = draw.choice(spots), list[CrackSeries]()
    if spot.on_edge:
        cracks.append(EdgeCracks(lengths=(draw.size(8, 40),)))
    elif (
        spot.name.endswith(("/heel", "/toe"))
        and detail["type"] == "end_connection"
        and sizes["profile"]["profile"] != "tee"
    ):
        cracks.append(EdgeCracks(lengths=(draw.size(45, 90),)))
    else:
        depth = draw.size(2, 6)
        cracks.append(WeldToeCracks(lengths=(draw.size(3 * depth, 7 * depth),), depths=(depth,)))
        if detail["type"] != "end_connection":
            cracks.append(ThroughCracks(lengths=(draw.size(30, 80),), stiffener="intact"))
    return hull, Location(name="here", hot_spot=spot.name), draw.choice(cracks)


class _Draw(random.Random):
    def size(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 1)


def _profile(draw: _Draw) -> Keys:
    kind = draw.choice(["tee", "tee", "angle", "bulb_flat", "flat_bar"])
    web = {"profile": kind, "height": draw.size(200, 400), "thickness": draw.size(10, 14)}
    flange = {"flange_width": draw.size(90, 150), "flange_thickness": draw.size(13, 22)}
    return web | flange if kind in ("tee", "angle") else web


def _bracket_plate(draw: _Draw, longest: float) -> Keys:
    length = draw.size(200, longest)
    sizes = {"length": length, "height": draw.size(0.8 * length, 1.2 * length), "thickness": draw.size(10, 15)}
    return sizes | {"toe": draw.choice(["plain", "soft"]), "toe_height": draw.size(10, 20)}


def _end_connection(draw: _Draw, sizes: Keys) -> Keys:
    detail: Keys = {"type": "end_connection", "plate": "bottom", "frame": "floor", "position": [2 * _FRAME, 700, 100]}
    detail |= {"support": draw.choice(["lug", "lug", "two_lugs", "collar"]), "side": draw.choice(["fore", "aft"])}
    detail |= {"slot": {"radius": draw.size(25, 60)}, "lug": {"thickness": draw.size(10, 15)}}
    parts = {
        "web_stiffener": (0.8, {"width": draw.size(100, 300), "thickness": draw.size(10, 15)}),
        "bracket": (0.4, _bracket_plate(draw, 450)),
        "backing_bracket": (0.3, _bracket_plate(draw, 450)),
    }
    present = {key: part for key, (chance, part) in parts.items() if draw.random() < chance}
    return detail | present | {"weld_leg": draw.size(4, 8)}


def _knuckle(draw: _Draw, sizes: Keys) -> Keys:
    position = [2 * _FRAME, _KNUCKLE, _TANK_TOP]
    return {"type": "knuckle", "plates": ["inner bottom", "hopper"], "frame": "floor", "position": position}


def _welded_knuckle(draw: _Draw, sizes: Keys) -> Keys:
    insert = {"thickness": sizes["thickness"] + draw.size(3, 10), "length": draw.size(400, 1200)}
    inserted = {"insert": insert | {"width": draw.size(250, 600)}} if draw.random() < 0.5 else {}
    return _knuckle(draw, sizes) | inserted | {"weld_leg": draw.size(5, 12)}


def _radiused_knuckle(draw: _Draw, sizes: Keys) -> Keys:
    return _knuckle(draw, sizes) | {"radius": draw.size(100, 400)}


def _bracket(draw: _Draw, sizes: Keys) -> Keys:
    members, position = draw.choice([(["girder", "inner bottom"], _TANK_TOP), (["inner bottom", "hopper"], _TANK_TOP)])
    place = {"members": members, "position": [draw.size(2400, 3600), _KNUCKLE, position]}
    return {"type": "bracket"} | place | _bracket_plate(draw, 700)


def _scallop(draw: _Draw, sizes: Keys) -> Keys:
    radius, position = draw.size(25, 75), [draw.size(2400, 3600), _KNUCKLE, 0]
    sizes = {"radius": radius, "length": radius * draw.choice([2, draw.size(2.5, 4)])}
    return {"type": "scallop", "member": "girder", "plate": "bottom", "position": position} | sizes


def _manhole(draw: _Draw, sizes: Keys) -> Keys:
    width, position = draw.size(400, 650), [draw.size(2800, 3200), _KNUCKLE, draw.size(550, 650)]
    sizes = {"length": width * draw.size(1, 1.5), "width": width, "radius": draw.choice([None, draw.size(100, 200)])}
    direction = draw.choice([[1, 0, 0], [0, 0, 1], [1, 0, 1]])
    return {"type": "manhole", "member": "girder", "position": position, "direction": direction} | sizes


def _hatch_corner(draw: _Draw, sizes: Keys) -> Keys:
    radius, position = sizes["corner_radius"], [draw.choice([2500, 5500]), 1300, _DECK]
    insert = {"length": radius * draw.size(2.5, 4), "width": radius * draw.size(2, 3.5)}
    insert["thickness"] = sizes["thickness"] + draw.size(3, 12)
    return {"type": "hatch_corner", "plates": ["deck"], "position": position, "insert": insert}


def _butt(draw: _Draw, sizes: Keys) -> Keys:
    place = {"plate": draw.choice(["bottom", "inner bottom"]), "direction": [draw.choice([-1, 1]), 0, 0]}
    place["position"] = [draw.size(2400, 3600), draw.size(0, 300), 0 if place["plate"] == "bottom" else _TANK_TOP]
    other = {"thickness": sizes["thickness"] + draw.choice([-3, draw.size(2, 10)]), "taper": draw.size(2, 4)}
    other |= {"length": draw.size(600, 1500), "width": draw.size(600, 2000)}
    return {"type": "butt", "flush": draw.choice([None, [0, 0, 1], [0, 0, -1]])} | place | other


_DETAILS: tuple[Callable[[_Draw, Keys], Keys], ...] = (
    *[_end_connection] * 3,
    _welded_knuckle,
    _radiused_knuckle,
    _bracket,
    _scallop,
    _manhole,
    _hatch_corner,
    _butt,
)
