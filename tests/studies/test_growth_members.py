"""A crack that goes from member to member in one `growth` case.

The cracks are laid into a real hull, but K = Y σ √length stands in for their finite elements, so that every stage has a
life in closed form. `tests/verification/test_flange_cracks.py` checks the K that is solved.
"""

import numpy as np
import pytest
from scipy.stats import norm

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.sif.crack_opening import opened
from fe_pipeline.sif.handbook import SurfaceCrackedPlate
from fe_pipeline.sif.transfer import TransferFunction
from fe_pipeline.studies.growth import GrowthCase
from fe_pipeline.studies.growth.hull import HullCrack

TEE = {"profile": "tee", "height": 300, "thickness": 10, "flange_width": 140, "flange_thickness": 14}
ANGLE = TEE | {"profile": "angle", "flange_width": 100}
BAR = {"height": 300, "thickness": 14}
TOP, C, RANGE, PER_MOMENT = 3000 - 6 - 300, 2e-13, 50.0, 1e-9
Y = {"flange": 1.4, "web": 3.0, "plating": 2.0}


@pytest.fixture(autouse=True)
def closed_form(monkeypatch):
    def transfer(self, site):
        stresses = {"vertical": PER_MOMENT, "horizontal": PER_MOMENT / 10}
        if site.depth:
            return SurfaceCrackedPlate(thickness=14).transfer_function(site.length, stresses, depths=site.depth)
        part = "web" if site.surroundings.stiffener else "flange" if site.surroundings.flange else "plating"
        stress, unit = np.array([[*stresses.values()]]), np.full((1, 1, 3), Y[part] * np.sqrt(site.length))
        names = {"route": "numeric", "location": "crack", "crack": part, "load_cases": tuple(stresses)}
        sizes = {"lengths": [site.length], "stress": stress, "reference_stress": stress, "tips": site.tips}
        found = TransferFunction(**names, **sizes, K=stress[..., None, None] * unit, K_residual=unit)
        openings = 1e-5 * np.outer([site.length**2, site.length], [*stress[0], 1])
        return opened(found, openings[None, :, :, None] * np.ones(3))

    monkeypatch.setattr(HullCrack, "_transfer", transfer)


def run(profile, detail, crack, **tables):
    corners = {"bottom": ([0, 0], [2400, 0]), "side": ([2400, 0], [2400, 3000]), "deck": ([0, 3000], [2400, 3000])}
    plates = [{"name": name, "from": start, "to": end, "thickness": 12} for name, (start, end) in corners.items()]
    plates[2]["longitudinals"] = profile | {"positions": [800, 1600]}
    case = {
        "hull": {"length": 12000, "plates": plates},
        "detail": {"type": "hull", "position": [6000, 800, TOP + 1]} | detail,
        "crack": crack,
        "load": {"moment_range": RANGE / PER_MOMENT},
        "law": {"name": "paris", "C": C, "m": 3, "units": "mm"},
        "material": {"grade": "AH32"},
    }
    with collecting_warnings():
        return GrowthCase.parse(case | tables).run()


def cycles(part, tips, start, end):
    return 2 * (start**-0.5 - end**-0.5) / (tips * C * (Y[part] * RANGE) ** 3)


def stages(result):
    return [(each.name, pytest.approx(each.cycles[1] - each.cycles[0], rel=1e-4)) for each in result.life.stages]


def events(result):
    return [event.name for event, _ in result.life.events]


def test_a_tee_is_severed_and_leaks():
    result = run(TEE, {"crack": "through"}, {"length": 40, "final_length": 740}, leak={"head": "10 m", "viscosity": 0})
    exact = [cycles("flange", 2, 40, 112), cycles("web", 1, 77, 295), cycles("plating", 2, 34, 300)]
    assert stages(result) == list(zip(Y, exact, strict=True))
    assert events(result) == ["flange_severed", "plating_reached", "leak"]
    assert result.life.events[-1][1] == pytest.approx(sum(exact[:2]), rel=1e-4)
    flows = result.openings.flows[:, 0]
    assert not flows[: result.life.stages[2].rows.start].any()
    assert flows[-1] == pytest.approx(0.61 * np.sqrt(2 * 9806.65 * 1e4) * 1e-5 * 300**2 * RANGE / 2, rel=1e-4)
    # Other loads on the same solutions, as the verdict's trials take them, go through the same stages.
    again = result.growing.under(result.growing.case).grow().end.life
    assert again == pytest.approx(sum(exact), rel=1e-4)


def test_a_crack_from_the_edge_of_a_flange_crosses_the_web():
    result = run(TEE, {"crack": "edge", "position": [6000, 870, TOP + 7]}, {"length": 10, "until": "flange_severed"})
    assert stages(result) == [("flange", cycles("flange", 1, 10, 58)), ("flange", cycles("flange", 1, 82, 126))]
    assert (events(result), result.life.ending) == (["web_entered", "flange_severed"], "event")


def test_a_surface_crack_in_an_angle_meets_every_event():
    detail = {"crack": "surface", "position": [6000, 830, TOP], "direction": [0, 1, 0], "face": [0, 0, -1]}
    result = run(ANGLE, detail, {"length": 8, "depth": 2, "until": "leak"})
    assert events(result)[0] == "breakthrough" and events(result)[-3:] == ["flange_severed", "plating_reached", "leak"]
    assert events(result).count("leak") == 1 and (np.diff(result.life.lengths) >= 0).all()
    assert stages(result)[-1] == ("web", cycles("web", 1, 102, 295))


def test_the_chance_of_a_leak_counts_every_stage():
    exact = cycles("web", 1, 20, 293)
    law = {"name": "paris", "C": {"distribution": "lognormal", "median": C, "log_sd": 0.5}, "m": 3, "units": "mm"}
    tables = {"law": law, "reliability": {"cycles": [exact / 4], "method": "form", "target": 0.001}}
    result = run(BAR, {"crack": "edge"}, {"length": 20, "until": "leak"}, **tables)
    assert result.reliability.asked[0].cumulative.probability == pytest.approx(norm.cdf(-np.log(4) / 0.5), rel=0.01)
    assert result.meets_criterion() is False
    whole = exact + cycles("plating", 2, 38, 400)
    tables["reliability"]["cycles"] = [whole / 4]
    result = run(BAR, {"crack": "edge"}, {"length": 20, "final_length": 700}, **tables)
    assert result.reliability.asked[0].cumulative.probability == pytest.approx(norm.cdf(-np.log(4) / 0.5), rel=0.01)


def test_a_crack_that_fractures_in_the_web_never_leaks():
    tables = {"assessment": {"K": 1500, "curve": "option_1"}, "leak": {"head": "10 m"}}
    result = run(TEE, {"crack": "through"}, {"length": 40}, **tables)
    assert (result.life.ending, events(result)) == ("fracture", ["flange_severed"])
    assert result.life.lengths[-1] - 140 == pytest.approx((1500 / Y["web"] / RANGE) ** 2, rel=0.02)
    assert result.openings is None or result.openings.flows is None


def test_an_event_that_the_crack_cannot_meet_is_refused():
    with pytest.raises(InputError, match="plating_reached") as caught:
        run(BAR, {"crack": "edge"}, {"length": 20, "until": "plating"})
    assert caught.value.key == "crack.until"
