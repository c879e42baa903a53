"""Hot-spot factors of end connections beside a class rule's, and K in a detail beside one model of the whole hull.

The factors are those of the fatigue chapter of Korean Register's rules. Nothing was fitted to them.
"""

import shutil

import numpy as np
from benchmarks.measuring import STEEL

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.geometry import EdgeCracks, Hull, Location, Profile
from fe_pipeline.sif.numeric import solve_crack
from fe_pipeline.sif.site import Site
from fe_pipeline.submodel import HotSpot, MeshOptions, hot_spot_stress, solve_hull
from fe_pipeline.submodel.girder_loads import UNIT_MOMENTS
from fe_pipeline.submodel.surface_loads import Pressure
from fe_pipeline.verification.details import in_one_model, openings
from fe_pipeline.verification.random_details import host

SPAN, SPACING, PLATE = 4000.0, 800.0, 18.0
TEE = {"profile": "tee", "height": 420, "thickness": 12, "flange_width": 150, "flange_thickness": 20}
BAR = {"web_stiffener": {"width": 150, "thickness": 12}}
BRACKET = {"length": 400, "height": 400, "thickness": 12}
CONNECTIONS = [
    ("flat bar, toe", BAR, "toe", 1.28, 1.40),
    ("flat bar, heel", BAR, "heel", 1.28, 1.60),
    ("soft bracket", BAR | {"bracket": BRACKET | {"toe": "soft"}}, "toe", 1.28, 1.34),
    ("plain bracket", BAR | {"bracket": BRACKET}, "toe", 1.52, 1.67),
    ("collar", {"support": "collar"}, "toe", 1.13, 1.20),
]
ONE_SIDED = 1.882
"""The rule's Kn for that longitudinal as an angle."""
CONNECTION = {"type": "end_connection", "name": "detail", "plate": "bottom", "frame": "floor"}
CHAINS = {
    "detail/slot_corner": CONNECTION | BAR | {"position": [4000, 700, 0], "backing_bracket": BRACKET | {"toe": "soft"}},
    "detail/edge_15": {"type": "hatch_corner", "name": "detail", "plates": ["deck"], "position": [5500, 1300, 3400]}
    | {"insert": {"thickness": 24, "length": 1200, "width": 900}},
}


def run() -> list[dict]:
    with collecting_warnings():
        factors()
        return chains()


def factors() -> None:
    found = {}
    for title, keys, spot, axial, bending in CONNECTIONS:
        found[title] = ours = _factors(TEE, keys, spot)
        print(f"{title}: Ka {ours[0]:.2f} beside {axial} ({ours[0] / axial - 1:+.0%}), ", end="")
        print(f"Kb {ours[1]:.2f} beside {bending} ({ours[1] / bending - 1:+.0%})", flush=True)
    for title, keys, spot, _, _ in (CONNECTIONS[0], CONNECTIONS[-1]):
        ratio = _factors(TEE | {"profile": "angle"}, keys, spot)[1] / found[title][1]
        print(f"{title}, as an angle: Kn {ratio:.2f} beside {ONE_SIDED} ({ratio / ONE_SIDED - 1:+.0%})", flush=True)


def _factors(profile: dict, keys: dict, spot: str) -> np.ndarray:
    """The hot-spot stress over the nominal, under the hull's bending and under pressure, in a box with stiff frames.

    The deck has the same pressure as the bottom, so that it does not bend the box.
    """
    corners = {"bottom": ([0, 0], [2000, 0]), "side": ([2000, 0], [2000, 2400]), "deck": ([0, 2400], [2000, 2400])}
    plates = [{"name": name, "from": a, "to": b, "thickness": PLATE} for name, (a, b) in corners.items()]
    plates[0]["longitudinals"] = profile | {"spacing": SPACING, "first": SPACING / 2}
    detail = CONNECTION | keys | {"position": [3 * SPAN, SPACING / 2, 0], "next_frames": 1}
    floors = {"name": "floor", "thickness": 12, "spacing": SPAN}
    hull = Hull.parse({"length": 6 * SPAN, "plates": plates, "frames": [floors], "details": [detail]})
    structure = hull.structure()
    loads = {"vertical": UNIT_MOMENTS["vertical"], "sea": Pressure(name="sea", plates=("bottom", "deck")).on(structure)}
    parent = solve_hull(hull, STEEL, [], MeshOptions(size=200), loads)
    found = hot_spot_stress(parent, HotSpot(name=f"detail/{spot}", rule="dnv_b", submodel_size=2.5 * SPAN))
    stress = found.stress[0]

    # The span ends half-way along what is attached to the flange.
    attached = abs(found.frame.origin[0] - 3 * SPAN)
    span, x = SPAN - attached, attached / 2
    section = Profile.parse(profile).section()
    areas, heights = np.array([SPACING * PLATE, section.area]), np.array([0, PLATE / 2 + section.centroid[1]])
    axis = areas @ heights / areas.sum()
    modulus = (section.inertia[0] + areas @ (heights - axis) ** 2) / (PLATE / 2 + profile["height"] - axis)
    bending = -SPACING * (span**2 - 6 * x * span + 6 * x**2) / 12 / modulus
    return stress / [hull.girder_section().stress_per_moment(found.surfaces[0])[0], bending]


def chains() -> list[dict]:
    rows = []
    for spot, detail in CHAINS.items():
        hull = host(detail)
        structure = hull.structure()
        site = Site.of(structure, Location(name="here", hot_spot=spot), EdgeCracks(lengths=(40,)), 40)
        loads = {"vertical": UNIT_MOMENTS["vertical"], "sea": Pressure(name="sea", plates=("bottom",)).on(structure)}
        solution = solve_crack(solve_hull(hull, STEEL, [site.placed], None, loads), site)
        whole = in_one_model(structure, site, STEEL, loads, 100)[0]
        gaps = solution.fronts[0].three_points(solution.method)[1, 0, :-1] / whole - 1
        print(f"{spot}: the chain is off one model by {gaps[0]:+.2%} in bending and {gaps[1]:+.2%} under pressure")
        rows.append({"name": f"K at {spot}", "agrees": bool(abs(gaps).max() < 0.02)})
        if shutil.which("ccx"):
            ours, theirs = openings(solution, 0)
            gap = abs(ours - theirs).max() / abs(theirs).max()
            print(f"  CalculiX's opening differs by at most {gap:.3%} of its largest", flush=True)
            rows.append({"name": f"opening at {spot}", "agrees": bool(gap < 0.01)})
    return rows


if __name__ == "__main__":
    run()
