"""Each program's file holds a ship that rides very long waves, whose motions are known in any convention."""

import contextlib
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.inputs import RaoFormat, read_raos

DATA = Path(__file__).parents[3] / "shared" / "data" / "rao"
public = pytest.mark.skipif(not DATA.is_dir(), reason="needs the public data files")
MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
FREQUENCIES = (0.1, 0.2)


def riding(frequency, heading):
    """The water's own motion under the wave exp(i (ω t − k x cos β − k y sin β)), in m and rad, in the file's axes."""
    along, across, number = np.cos(np.radians(heading)), np.sin(np.radians(heading)), frequency**2 / 9.81
    return np.array([-1j * along, -1j * across, 1, -1j * number * across, 1j * number * along, 0])


def wamit():
    """With ULEN = 50 m."""
    return "WAMIT Numeric Output -- Filename ship.4\n" + "".join(
        f"{2 * np.pi / w:.7E} 30.0 {mode} {abs(z):.7E} {np.angle(z, deg=True):.7E} {z.real:.7E} {z.imag:.7E}\n"
        for w in FREQUENCIES
        for mode, z in enumerate(riding(w, 30) * [1, 1, 1, 50, 50, 50], 1)
    )


def aqwa():
    def block(title, factor):
        rows = [
            f"{2 * np.pi / w:8.2f}{w:8.3f}{'30.00' if w == 0.1 else '':>10}"
            + "".join(
                f"{abs(z):11.6f}{-np.angle(z, deg=True):8.2f}"
                for z in factor * riding(w, 30) * np.repeat([1, 180 / np.pi], 3)
            )
            for w in FREQUENCIES
        ]
        head = [
            "1",
            "* * * * F O R   S T R U C T U R E   1 * * * *",
            title,
            " PERIOD FREQ DIRECTION X Y Z RX RY RZ",
            " ----",
        ]
        return "\n".join([*head, *rows, ""])

    title = "R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY"
    return " * Hydrodynamic Solver Unit System : Metric: kg, m [N]\n" + block(title, 1) + block(f"VEL {title}", 7)


def veres():
    """Its axes are turned half round, so waves at 30 deg are at 210 deg in them."""
    head = "MOTION TRANSFER FUNCTIONS - VERES\na\nb\nc\n\nd\n1025 9.81\n100 16 5\n0 6\n1 1 2 6\n0 0 0 0 6\n210.00\n"
    return head + "".join(
        f"{w}\n" + "".join(f"{n} {z.real} {z.imag}\n" for n, z in enumerate(riding(w, 210), 1)) for w in FREQUENCIES
    )


def orcaflex():
    """Lags from the zero up-crossing, a quarter period before the crest; sway to starboard and pitch bow up."""
    conventions = {
        "RAOResponseUnits": "radians", "RAOWaveUnit": "amplitude", "WavesReferredToBy": "period (s)",
        "RAOPhaseConvention": "lags", "RAOPhaseUnitsConvention": "degrees",
        "RAOPhaseRelativeToConvention": "zero up-crossing", "SurgePositive": "forward", "SwayPositive": "starboard",
        "HeavePositive": "up", "RollPositiveStarboard": "down", "PitchPositiveBow": "up", "YawPositiveBow": "port",
    }  # fmt: skip
    names = ", ".join(f"RAO{motion.title()}{part}" for motion in MOTIONS for part in ("Amp", "Phase"))
    rows = [
        [
            2 * np.pi / w,
            *(float(v) for z in riding(w, 30) * [1, -1, 1, 1, -1, 1] for v in (abs(z), 90 - np.angle(z, deg=True))),
        ]
        for w in FREQUENCIES
    ]
    return (
        "%YAML 1.1\n---\nVesselTypes:\n  - Name: ship\n"
        + "".join(f"    {key}: {value}\n" for key, value in conventions.items())
        + "    Draughts:\n      - Name: deep\n        DisplacementRAOs:\n          RAOs:\n"
        + f"            - RAODirection: 30\n              RAOPeriodOrFrequency, {names}: {rows}\n"
    )


FILES = [("ship.4", wamit()), ("ship.LIS", aqwa()), ("ship.re1", veres()), ("ship.yml", orcaflex())]
OPTIONS = RaoFormat(length_scale="50 m")


def longest_wave(entries, heading):
    """The lowest frequency, and the six motions there in m and rad, at the first speed."""
    curves = [next(e.curve for e in entries if e.load == name and e.curve.heading % 360 == heading) for name in MOTIONS]
    return curves[0].frequencies[0], np.array([curve.values[0] for curve in curves]) / np.repeat([1000, 180 / np.pi], 3)


@pytest.mark.parametrize(("name", "text"), FILES, ids=[name for name, _ in FILES])
def test_each_program_s_conventions_are_converted(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    frequency, motions = longest_wave(read_raos(tmp_path / name, OPTIONS), 30)
    assert frequency == pytest.approx(0.1, rel=1e-4)
    assert motions == pytest.approx(riding(0.1, 30), rel=1e-4)


@pytest.mark.parametrize(("name", "text"), FILES, ids=[name for name, _ in FILES])
@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 30), st.text("\n -.0:9E[]x", max_size=4)), min_size=1, max_size=3
    )
)
def test_a_damaged_file_ends_in_a_result_or_an_input_error(tmp_path, name, text, edits):
    for place, removed, piece in edits:
        text = text[: int(place * len(text))] + piece + text[int(place * len(text)) + removed :]
    (tmp_path / name).write_text(text)
    with warnings.catch_warnings(action="ignore", category=AnalysisWarning), contextlib.suppress(InputError):
        assert all(np.isfinite(entry.curve.values).all() for entry in read_raos(tmp_path / name, OPTIONS))


@pytest.mark.parametrize(("period", "said"), [("1e-320", "two or more frequencies"), ("nan", "not finite")])
def test_an_orcaflex_period_that_is_none_is_refused(tmp_path, period, said):
    (tmp_path / "ship.yml").write_text(orcaflex().replace(str(2 * np.pi / FREQUENCIES[0]), period))
    with pytest.raises(InputError, match=said):
        read_raos(tmp_path / "ship.yml")


def test_wamit_needs_its_length_scale(tmp_path):
    (tmp_path / "ship.4").write_text(wamit())
    with pytest.raises(InputError, match="length_scale"):
        read_raos(tmp_path / "ship.4")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("frequency [rad/s],heading,amplitude [MN*m/m],phase\n0.5,150,2,90\n1,150,1,0", {}),
        (
            "frequency [rad/s],heading,amplitude [kNm/m],phase [deg]\n1,30,1000,0\n0.5,30,2000,-90",
            {"phase": "lag", "head_sea": 0},
        ),
        ("omega [rad/s],heading,real [MNm/m],imaginary\n0.5,210,0,2\n1,210,1,0", {"starboard_sea": 270}),
        ("period,amplitude [MNm],phase lag [rad]\n12.566371,2,-1.5707963\n6.2831853,1,0", {"heading": 150}),
        ("load,unit,frequency [Hz],direction,amplitude,phase\nVBM,MNm/m,0.07957747,150,2,90\n,,0.15915494,,1,0", {}),
    ],
)
def test_a_table_s_conventions_are_converted(tmp_path, text, options):
    (tmp_path / "rao.csv").write_text(text)
    (entry,) = read_raos(tmp_path / "rao.csv", RaoFormat(**options))
    assert (entry.load, entry.unit, entry.curve.heading % 360) == ("vertical", "N*mm", 150)
    assert entry.curve.frequencies == pytest.approx([0.5, 1])
    assert entry.curve.values == pytest.approx([2e9j, 1e9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frequency,heading,amplitude [MNm/m]\n1,0,1\n2,0,1", "frequency: the heading names no unit"),
        ("period,heading,amplitude [-]\n1,0,1\n2,0,1", "'-' is not a unit of a load"),
        ("period,heading,amplitude [m/m],phase\n1,0,1,3.1\n2,0,1,0", "degrees or in radians"),
        ("period,heading,amplitude [m/m]\n1,0,1\n1,0,2", "twice at the heading 0"),
        ("period,amplitude [m/m]\n1,1\n2,2", "heading"),
        ("encounter frequency [rad/s],heading,amplitude [m/m]\n1,0,1\n2,0,2", "is of encounter"),
        ("load,period,heading,amplitude [m/m]\nvertical,1,0,1\nvertical,2,0,2", "not a unit of vertical"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, text, message):
    (tmp_path / "rao.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_raos(tmp_path / "rao.csv")


@public
@pytest.mark.parametrize(("name", "heading"), [("wamit_tanker.4", 90), ("veres_s175.re1", 270)])
def test_public_ships_ride_long_beam_waves(name, heading):
    """Sway and heave within 1 %; roll and pitch, which couple with other motions, by their phase within 2 deg."""
    entries = read_raos(DATA / name, RaoFormat(length_scale="1 m"))
    frequency, motions = longest_wave(entries, heading)
    assert motions[1:3] == pytest.approx(riding(frequency, heading)[1:3], rel=0.01)
    assert np.angle(motions[3] / riding(frequency, heading)[3], deg=True) == pytest.approx(0, abs=2)
    assert np.angle(longest_wave(entries, 180)[1][4] / riding(frequency, 180)[4], deg=True) == pytest.approx(0, abs=2)


@public
def test_public_floats_heave_with_long_waves():
    entries = read_raos(DATA / "aqwa_cylinder.LIS")
    _, motions = longest_wave(entries, 0)
    assert {len(entry.curve.frequencies) for entry in entries} == {50}
    assert motions[2] == pytest.approx(1, rel=0.01)
    assert np.angle(motions[[0, 4]], deg=True) == pytest.approx([-90, 90], abs=1)
    (entry,) = read_raos(DATA / "wdrt_rm3_heave.dat", RaoFormat(heading=180), "heave")
    assert entry.curve.values[0] == pytest.approx(1000, rel=0.01)


@public
def test_a_public_orcaflex_model_has_only_load_raos():
    with pytest.warns(AnalysisWarning, match="DisplacementRAOs are all zero"):
        entries = read_raos(DATA / "orcaflex_vessel_lags.yml")
    assert (entries[0].load, entries[0].curve.frequencies[-1]) == ("surge_force", 4)
    assert entries[0].curve.values[-1] == pytest.approx(47_478.07 * np.exp(-1j * np.radians(250.77324)))
