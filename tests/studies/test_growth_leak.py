"""Events, opening and leak in a `growth` case, against closed forms."""

import numpy as np
import pytest

from fe_pipeline.errors import InputError
from fe_pipeline.studies.growth import GrowthCase

E = 206000.0
PLATE = {
    "detail": {"type": "infinite_plate"},
    "crack": {"length": 200, "final_length": 400},
    "load": {"stress_range": 60, "steady": 50},
    "law": {"name": "paris", "C": 2e-13, "m": 3, "units": "mm"},
    "material": {"youngs_modulus": E},
    "leak": {"head": "20 m", "viscosity": 0, "discharge_coefficient": 0.7},
}
SURFACE = PLATE | {
    "detail": {"type": "surface_cracked_plate", "thickness": 15, "width": 5000},
    "crack": {"length": 20, "depth": 4, "final_length": 100},
    "leak": {"pressure": "1 bar", "density": "0.85 t/m**3", "friction_factor": 0.5, "thickness": 20},
}


@pytest.mark.parametrize("steady", [50.0, -10.0])
def test_a_wide_plate_opens_as_an_ellipse_and_leaks_as_an_orifice(steady):
    rows = GrowthCase.parse(PLATE | {"load": {"stress_range": 60, "steady": steady}}).run().fields()["opening"]
    speed = 0.7 * np.sqrt(2 * 9806.65 * 20000)
    assert [rows[0]["length"], rows[-1]["length"]] == pytest.approx([200, 400])
    for row in rows:
        for prefix, stress in (("", max(steady, 0)), ("peak_", steady + 30)):
            area = 2 * np.pi * stress * (row["length"] / 2) ** 2 / E
            found = [row[prefix + name] for name in ("width", "area", "flow")]
            assert found == pytest.approx([2 * stress * row["length"] / E, area, speed * area], rel=1e-3)


def test_a_surface_crack_leaks_from_its_breakthrough_which_can_end_its_life():
    whole = GrowthCase.parse(SURFACE).run()
    found, tight = whole.fields(), whole.life.stages[0].rows
    assert {each["name"]: each["cycles"] for each in found["events"]} == dict.fromkeys(
        ("breakthrough", "leak"), found["breakthrough"]
    )
    assert not whole.openings.flows[tight].any() and whole.openings.flows[tight.stop :].all()
    assert "breaks through and can leak" in found["answer"]

    def until_leak(cycles):
        changes = {"crack": {"length": 20, "depth": 4, "until": "leak"}, "leak": None}
        return GrowthCase.parse(SURFACE | changes | {"load": PLATE["load"] | {"design_cycles": cycles}}).run()

    early, late = (until_leak(factor * found["breakthrough"]) for factor in (0.99, 1.01))
    assert (early.life.ending, early.life.cycles) == ("event", pytest.approx(found["breakthrough"], rel=1e-4))
    assert (early.meets_criterion(), late.meets_criterion()) == (True, False)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"material": None}, "material"),
        ({"leak": {"head": "20 m"}}, "leak.thickness"),
        ({"leak": {"viscosity": 0}}, "leak.head"),
        ({"detail": {"type": "double_edge_cracked_plate", "width": 5000}}, "leak"),
        ({"crack": {"length": 200, "until": "leak"}}, "crack.until"),
    ],
)
def test_what_cannot_leak_or_end_so_is_refused(changes, key):
    with pytest.raises(InputError) as caught:
        GrowthCase.parse(PLATE | changes).run()
    assert caught.value.key == key
