"""Units, input errors, storage and isolation."""

import contextlib
import csv
import os
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisError, AnalysisWarning, InputError
from fe_pipeline.geometry import FlatPlate
from fe_pipeline.isolation import call_apart
from fe_pipeline.storage import atomic, file_name, plain, write_csv
from fe_pipeline.units import convert, quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("60 m", "mm", 60000),
        ("1 in", "mm", 25.4),
        ("50 ksi", "MPa", 344.738),
        ("200 N/mm2", "MPa", 200),
        ("3 kNm", "N*mm", 3e6),
        ("100 MPa√m", "MPa*mm**0.5", 3162.278),
        ("1 Hz", "rad/s", 6.283185),
        ("50 °F", "degC", 10),
        ("-30 deg C", "degC", -30),
        ("10 kn", "mm/s", 5144.444),
        ("80 mt", "tonne", 80),
        ("2 LT", "tonne", 2 * 2240 * 0.45359237e-3),
        ("2 long tons", "tonne", 2 * 2240 * 0.45359237e-3),
        ("2 short_ton", "tonne", 2 * 2000 * 0.45359237e-3),
        ("500 t-m", "N*mm", 500 * 9806.65e3),
        ("1 ft·LT", "N*mm", 304.8 * 2240 * 4.4482216),
        ("24 kg/mm²", "MPa", 24 * 9.80665),
        ("1 MN m^-1.5", "MPa*mm**0.5", 31.62278),
        ("4 mils", "mm", 0.1016),
        ("0.2 MPa/µε", "MPa/(um/m)", 0.2),
        ("3 square metres", "mm**2", 3e6),
        ("90°", "rad", 1.5707963),
    ],
)
def test_quantities_are_converted(text, unit, value):
    assert quantity(text, unit) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    "value", ["100 MPa", "1,5 m", "1 000 mm", "mm", True, float("nan"), "1e999 m", "1 m**9**9**9", [1]]
)
def test_what_is_not_a_length_is_refused(value):
    with pytest.raises(InputError):
        quantity(value, "mm")


@pytest.mark.parametrize(
    "text",
    [
        "1 mPa",
        "1 Mm*N/mm**3",
        "1 Mbar",
        "1 MPa*((((9**99)**99)**99)**99)**99",
        "1 MPa*9⁹⁹⁹⁹⁹⁹⁹⁹⁹",
        "1 m" + " squared" * 8,
        "1 MPa*((((min/s)**99)**99)**99)**99",
    ],
)
def test_only_the_units_of_engineers_are_known(text):
    with pytest.raises(InputError, match="not a known unit"):
        quantity(text, "MPa")


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 microinch", "mm", 25.4e-6),
        ("1 kft", "m", 304.8),
        ("1 at", "MPa", 0.0980665),
        ("1 dbar", "MPa", 0.01),
        ("1000 mmH2O", "kPa", 9.80665),
        ("1 inH2O", "Pa", 249.089),
        ("1 lbf/sq_in", "Pa", 6894.76),
        ("1 tsi", "MPa", 15.4443),
        ("1 ktf*m", "MN*m", 9.80665),
        ("1 kNcm", "N*mm", 1e4),
        ("1 UK_ton_force", "kN", 9.96402),
        ("1 millinewton", "N", 1e-3),
        ("1 g/cc", "kg/dm3", 1),
        ("1 MN*m^(-1.5)", "MPa*m^.5", 1),
        ("1 ks", "s", 1000),
    ],
)
def test_rarer_units_by_their_definitions(text, unit, value):
    assert quantity(text, unit) == pytest.approx(value, rel=1e-5)


def test_a_plain_ton_is_a_tonne_with_a_warning():
    with pytest.warns(AnalysisWarning, match="long_ton or short_ton"):
        assert quantity("3 tons", "kg") == pytest.approx(3000)


@given(st.text("0123456789.e-+ mMPaN/*^()√", max_size=14))
def test_any_text_is_a_number_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert isinstance(quantity(text, "mm"), float)


def test_a_misspelt_key_suggests_the_right_one():
    with pytest.raises(InputError, match="thicknes: unknown key; did you mean 'thickness'"):
        FlatPlate(width=1, height=1, thicknes=1, model="solid")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "results.json"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), atomic(path) as scratch:
        scratch.write_text("half")
        raise OSError("full")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_formula_stays_text_in_a_table(tmp_path):
    write_csv(tmp_path / "table.csv", [{"name": "=1+1", "value": -2.0}])
    assert list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))[1] == ["'=1+1", "-2.0"]


@given(st.text())
def test_a_file_name_stays_in_its_folder(text):
    assert file_name(text) and not set(file_name(text)) & set("/\\.:\0")


def test_json_has_no_infinity():
    assert plain({"life": (float("inf"), 1.0)}) == {"life": [None, 1.0]}


def test_a_crash_or_a_hang_in_another_process_is_an_error():
    assert call_apart(pow, 2, 10, seconds=60) == 1024
    with pytest.raises(AnalysisError, match="status"):
        call_apart(os.abort, seconds=60)
    with pytest.raises(AnalysisError, match="did not finish"):
        call_apart(time.sleep, 60, seconds=0.5)


def test_an_error_in_another_process_keeps_its_kind_or_names_it():
    with pytest.raises(InputError, match="cannot be converted"):
        call_apart(quantity, "2 s", "mm", seconds=60)
    with pytest.raises(AnalysisError, match="ZeroDivisionError"):
        call_apart(divmod, 1, 0, seconds=60)


@pytest.mark.parametrize(
    ("unit", "target", "value"), [("nm", "mm", 1e-6), ("dam", "mm", 1e4), ("TPa", "MPa", 1e6), ("dyn", "N", 1e-5)]
)
def test_rare_units_are_read(unit, target, value):
    assert convert(1.0, unit, target) == pytest.approx(value)
