"""Tables that have the shape of a right one, and another meaning."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisWarning, InputError, collecting_warnings
from fe_pipeline.fatigue import OwnCurve
from fe_pipeline.inputs import (
    RaoFormat,
    TableFile,
    read_fatigue_tests,
    read_histogram,
    read_moment_exceedance,
    read_raos,
    read_scatter,
    read_stress_spectrum,
    read_weight_curves,
)
from fe_pipeline.inputs.sea import Response
from fe_pipeline.readings import collecting_readings
from fe_pipeline.storage import write_csv
from fe_pipeline.studies.fatigue import FatigueCase


def by_range(cycles):
    return {size: cycles.counts[cycles.ranges == size].sum() for size in np.unique(cycles.ranges)}


def _at_or_above(counts):
    return np.cumsum(counts[::-1])[::-1]


LAYOUTS = {
    "No.|range [MPa]|count": lambda at, size, counts: f"{at + 1}|{size}|{counts[at]}",
    "N|amplitude [kPa]|cycles": lambda at, size, counts: f"{at + 1}|{500 * size}|{counts[at]}",
    "Stress range (MPa)|Cycles|Half cycles": lambda at, size, counts: f"{size}|{counts[at] - 1}|2",
    "range [MPa]|reversals": lambda at, size, counts: f"{size}|{2 * counts[at]}",
    "range [MPa]|count|type": lambda at, size, counts: f"{size}|{2 * counts[at] - 2}|half\n{size}|1|full",
    "Stress range [MPa]||Cycles": lambda at, size, counts: f"{size - 10}|{size + 10}|{counts[at]}",
    "Stress range [MPa]||Cycles\nfrom|to|": lambda at, size, counts: f"{size - 10}|{size + 10}|{counts[at]}",
    "range min [MPa]|range max [MPa]|n": lambda at, size, counts: f"{size - 10}|{size + 10}|{counts[at]}",
    "Stress|Cumulative\nrange [MPa]|cycles": lambda at, size, n: f"{size - 10}-{size + 10}|{_at_or_above(n)[at]}",
    "range [MPa]|cum. count": lambda at, size, counts: f"{size - 10} to {size + 10}|{np.cumsum(counts)[at]}",
    "from [MPa]|to [MPa]|cycles": lambda at, size, counts: f"{size - 30}|-30|{counts[at]}",
    "max stress [MPa]|min stress [MPa]|count": lambda at, size, counts: f"{size + 5}|5|{counts[at]}",
    "from/to [MPa]|-30|-10": lambda at, size, counts: f"{size - 30}|{counts[at]}|0",
    "range/mean [MPa]|-20-0|0-20": lambda at, size, counts: f"{size}|{counts[at] - 1}|1",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=6, derandomize=True, deadline=None)
@given(
    counts=st.lists(st.integers(9, 10**7), min_size=2, max_size=6),
    separator=st.sampled_from(",;\t"),
    title=st.sampled_from(["", "Hull 12, voyage 7\n\n", "# counted on board\n"]),
)
def test_counted_cycles_come_back_from_every_layout(tmp_path_factory, layout, counts, separator, title):
    sizes = [10 + 20 * at for at in range(len(counts))]
    path = tmp_path_factory.mktemp("cycles") / "cycles.csv"
    rows = [LAYOUTS[layout](at, size, counts) for at, size in enumerate(sizes)]
    path.write_text(title + "\n".join([layout, *rows]).replace("|", separator))
    assert by_range(read_histogram(path)) == pytest.approx(dict(zip(sizes, counts, strict=True)))


def test_turning_points_give_the_mean(write):
    cycles = read_histogram(write("from [MPa],to [MPa],cycles\n60,-40,10\n-10,30,1000\n"))
    assert (cycles.ranges.tolist(), cycles.means.tolist()) == ([100, 40], [10, 10])
    cycles = read_histogram(write("mean/amplitude [MPa],10,30\n-50,0,2\n70,3,0\n"))
    assert (cycles.ranges.tolist(), cycles.means.tolist(), cycles.counts.tolist()) == ([20, 60], [70, -50], [3, 2])


def test_where_two_readings_fit_the_case_chooses(write):
    path = write("from [MPa],to [MPa],cycles\n0,20,100\n20,40,10\n")
    with pytest.raises(InputError, match="limits of classes or the turning points"):
        read_histogram(path)
    assert read_histogram(path, "range").ranges.tolist() == [10, 30]
    assert read_histogram(TableFile(path=path, columns={"from": 1, "to": 2})).ranges.tolist() == [20, 20]
    path = write("N,range [MPa],Cycles per year\n1,40,2000000\n2,80,100000\n3,120,1000\n")
    with pytest.raises(InputError, match="'N' only numbers the rows, and 'Cycles per year' is unused"):
        read_histogram(path)
    assert read_histogram(TableFile(path=path, columns={"count": "Cycles per year"})).total == 2101000


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("range [MPa],count,Jan\n40,100,7\n80,10,3\n", "the column 'Jan'"),
        ("range [MPa],,count\n40,7,100\n80,3,10\n", "column 2, which has no heading"),
        ("20,5000\nrange [MPa],count\n40,100\n80,10\n", "line 1"),
        ("id,range [MPa],count\nA,40,100\n#2,60,50\nC,80,10\n", "line 3"),
        ("range [MPa],count\n40,100\n80,10\nTotal,150\n", "add up to 110"),
        ("Stress,Yearly\nrange [MPa],count\n40,100\n80,10\n", "without the 'Yearly'"),
        ("Counts in thousands\nrange [MPa],count\n40,100\n80,10\n", "'in thousands'"),
        ("Cumulative distribution of hull 12\nrange [MPa],count\n40,100\n80,10\n", "'Cumulative'"),
        ("Upper class limits\nrange [MPa],count\n40,100\n80,10\n", "middle of its class"),
        ("Cumulative\nrange/mean [MPa],0\n40,100\n80,10\n", "its own class"),
        ("range [MPa],count\n0,100\n40,10\n", "lower limits"),
        ("Stress,Cumulative\nrange [MPa],cycles\n40,110\n80,10\n", "were differenced"),
    ],
)
def test_what_is_not_used_is_named(write, text, said):
    with pytest.warns(AnalysisWarning, match=said):
        assert read_histogram(write(text)).counts.tolist() == [100, 10]


def test_a_word_for_a_statistic_may_name_a_row_of_data(write):
    with pytest.warns(AnalysisWarning, match="Line 3 .*'mean'.* read as data"):
        assert read_histogram(write("sea,range [MPa],count\ncalm,20,900\nmean,40,90\nmax,80,9\n")).total == 999
    assert read_histogram(write("bin,range [MPa],count\n1,20,900\n2,40,90\nMax,40,900\n")).total == 990


def test_the_case_names_columns_and_units_outright(write):
    path = write("7,10,100\n9,20,5\n")
    file = {"path": path, "columns": {"range": 2, "count": 3}, "units": {"range": "ksi"}, "ignore": [1]}
    result = FatigueCase(histogram={"file": file}, curve=OwnCurve(log_a=12, m=3)).run()
    assert result.fields()["damage"] == pytest.approx((100 * 10**3 + 5 * 20**3) * 6.894757**3 / 1e12, rel=1e-6)
    (reading,) = result.readings
    shown = [(each.name, each.unit, each.span, each.total) for each in reading.columns]
    assert shown == [("range", "ksi", "10 to 20", None), ("count", "", "5 to 100", 105)]
    assert (reading.layout, reading.unused) == (
        "2 rows, lines 1 to 2, cut at commas",
        ("column 1, which has no heading",),
    )


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        ({"columns": {"rnage": 1}}, "did you mean 'range'"),
        ({"columns": {"count": "Sum"}}, "no column headed 'Sum'"),
        ({"units": {"mean": "MPa"}}, "no numbers of 'mean'"),
        ({"ignore": ["Feb"]}, "no unused column 'Feb'"),
        ({"sheet": "One"}, "has no sheets"),
    ],
)
def test_a_choice_that_fits_nothing_is_refused(write, choices, said):
    with pytest.raises(InputError, match=said):
        read_histogram(TableFile(path=write("range [MPa],count\n40,100\n"), **choices))


@pytest.mark.parametrize(
    ("heading", "failure", "run_out"),
    [("Remarks", "failure", "run-out"), ("run-out", "", "x"), ("Notes", "", "RO"), ("failed", "x", ""), ("", "", "")],
)
def test_run_outs_however_they_are_marked(write, heading, failure, run_out):
    life = "1e7" if heading else ">1e7"
    path = write(f"range [MPa],cycles,{heading}\n200,1e5,{failure}\n120,2e6,{failure}\n80,{life},{run_out}\n")
    tests = read_fatigue_tests(path)
    assert (tests.run_outs.tolist(), tests.cycles[-1]) == ([False, False, True], 1e7)


def test_run_outs_in_free_text_are_read_with_a_warning(write):
    with pytest.warns(AnalysisWarning, match="'Observed'.* lines 3"):
        tests = read_fatigue_tests(write("range [MPa],N,Observed\n200,1e5,at the toe\n80,1e7,did not fail in time\n"))
    assert tests.run_outs.tolist() == [False, True]


def test_a_column_that_may_mark_run_outs_is_named(write):
    with pytest.warns(AnalysisWarning, match="If 'Flag' marks run-outs"):
        read_fatigue_tests(write("range [MPa],N,Flag\n200,1e5,F\n150,4e5,F\n80,1e7,S\n"))


def test_a_spectrum_is_read_without_its_mean(write):
    rows = "".join(f"{0.02 * at:.2f},{density}\n" for at, density in enumerate([405000, 0, 0, 0, 2000, 0]))
    with pytest.warns(AnalysisWarning, match="zero frequency"):
        omega, densities = read_stress_spectrum(write(f"Frequency (Hz),Stress PSD (MPa^2/Hz)\n{rows}"))
    assert np.trapezoid(densities, omega) == pytest.approx(2000 * 0.02)
    with pytest.raises(InputError, match="no column headed 'density'"):
        read_stress_spectrum(write(f"Frequency (Hz),Deck PSD (MPa^2/Hz)\n{rows}"))


def test_a_looser_heading_gives_way_and_is_named(write):
    with pytest.warns(AnalysisWarning, match="the column 'Prob'"):
        assert read_scatter(write("Hs,Tz,Prob,count\n1.5,8,0.7,30\n3.5,9,0.3,10\n")).probabilities[0] == 0.75


def test_the_units_and_classes_of_a_scatter_table(write):
    grid = "Hs/Tz,8.5,10.5\n{},250,200\n9,60,280\n"
    with collecting_readings() as readings:
        table = read_scatter(write("Heights in feet and periods in seconds\n" + grid.format(3)))
    assert table.heights.max() == pytest.approx(9 * 0.3048)
    assert [(each.unit, each.total) for each in readings[0].columns] == [
        ("feet", None),
        ("s, assumed", None),
        ("", 790),
    ]
    with pytest.warns(AnalysisWarning, match="mentions 'feet'"):
        read_scatter(write(grid.format(3) + "Note: all sizes are in feet\n"))
    with pytest.warns(AnalysisWarning, match="lower edges"):
        read_scatter(write(grid.format(0)))
    given = TableFile(path=write(grid.format(3)), units={"Hs": "ft"})
    assert read_scatter(given).heights.tolist() == table.heights.tolist()
    listed = read_scatter(write("Hs min,Hs max,Wave period Tp [s],Prob\n1,2,8,0.8\n3,4,10,0.2\n"))
    assert (listed.heights.tolist(), listed.period, listed.probabilities.tolist()) == ([1.5, 3.5], "Tp", [0.8, 0.2])


@pytest.mark.parametrize(
    ("unit", "newtons"), [("mt/m", 9.80665), ("MT/m", 9.80665), ("LT/ft", 9964.016 / 304.8), ("ton/m", 9.80665)]
)
def test_the_tons_of_a_ship(write, unit, newtons):
    with collecting_warnings() as said:
        curves = read_weight_curves(write(f"x [m],weight [{unit}],buoyancy [{unit}]\n0,1,1\n9,1,1\n"))
    assert (curves.weight[0], bool(said)) == (pytest.approx(newtons), unit == "ton/m")


def test_a_channel_takes_a_scale_however_its_unit_is_joined(write):
    history = {"file": write("moment [kN-m]\n0\n100\n0\n"), "scale": "1 MPa/(kN*m)"}
    assert FatigueCase(history=history, curve=OwnCurve(log_a=12, m=3)).run().fields()["damage"] == pytest.approx(1e-6)


def test_our_own_tables_come_back(tmp_path):
    row = {"condition": "+5 trim", "segment": 1}
    rows = [row | {"exceedance": share, "vertical_moment [MN*m]": size} for share, size in ((1e-4, 45), (1e-8, 90))]
    write_csv(tmp_path / "moments.csv", rows)
    assert read_moment_exceedance(tmp_path / "moments.csv")[0].condition == "+5 trim"


@pytest.mark.parametrize("heading", ["Frequency we [rad/s]", "ωe [rad/s]", "Period Te [s]"])
def test_a_frequency_of_encounter_is_refused(write, heading):
    with pytest.raises(InputError, match="of encounter"):
        read_raos(write(f"{heading},heading [deg],amplitude [MN*m/m]\n0.4,180,20\n0.8,180,150\n"))


def test_a_lone_stress_is_not_mirrored_in_silence(write):
    rows = "".join(f"{omega},{heading},1\n" for heading in range(0, 181, 30) for omega in (0.1, 3))
    path = write(f"frequency [rad/s],heading,amplitude [MPa/m]\n{rows}")

    def said(headings, **keys):
        response, shares = Response(rao=path, **keys), np.full((1, len(headings)), 1 / len(headings))
        with collecting_warnings() as found:
            raos = response.select(response.entries(), "any", 1)
            raos.check(np.zeros(1), np.array(headings), shares, np.ones(1), np.ones(1))
        return " ".join(found)

    assert "mirrored as if on the centreline" in said([90.0, 270.0])
    assert said([90.0, 270.0], mirror={"stress": "stress"}) == said([90.0, 180.0]) == ""


def test_wamit_by_wave_number(write):
    """In deep water ω² = g k, and the file has k times ULEN."""
    rows = [f"{omega**2 / 9.80665 * 190} 180 3 {size} 0 {size} 0\n" for omega, size in ((0.4, 0.66), (0.8, 0.01))]
    path = write("".join(rows), "ship.4")
    with pytest.warns(AnalysisWarning, match="wave_number"):
        read_raos(path, RaoFormat(length_scale="190 m"))
    (heave,) = read_raos(path, RaoFormat(length_scale="190 m", first_column="wave_number"))
    assert heave.curve.frequencies == pytest.approx([0.4, 0.8], rel=1e-3)


@pytest.mark.parametrize(("symmetry", "given"), [("xz and yz planes", (0, 30, 60, 90)), ("Circular", (30,))])
def test_orcaflex_symmetry_gives_a_float_that_rides_the_wave(write, symmetry, given):
    """It moves with the water and tilts with the surface, at any heading."""

    def riding(heading):
        along, across = np.cos(np.radians(heading)), np.sin(np.radians(heading))
        return np.array([-1j * along, -1j * across, 1, -0.1j * across, 0.1j * along, 0])

    motions = ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw")
    key = ", ".join(["RAOPeriodOrFrequency", *(f"RAO{each}{part}" for each in motions for part in ("Amp", "Phase"))])
    rows = [np.column_stack([np.abs(riding(each)), np.angle(riding(each))]).ravel().tolist() for each in given]
    blocks = [{"RAODirection": each, key: [[9, *row], [20, *row]]} for each, row in zip(given, rows, strict=True)]
    settings = (
        "RAOResponseUnits degrees RAOWaveUnit amplitude RAOPhaseConvention leads RAOPhaseUnitsConvention radians "
        "RAOPhaseRelativeToConvention crest SurgePositive forward SwayPositive port HeavePositive up "
        "RollPositiveStarboard down PitchPositiveBow down YawPositiveBow port"
    )
    vessel = dict(re.findall(r"(\w+) (\w+)", settings)) | {"WavesReferredToBy": "period (s)", "Symmetry": symmetry}
    model = {"VesselTypes": [vessel | {"Draughts": [{"Name": "One", "DisplacementRAOs": {"RAOs": blocks}}]}]}
    found = [each.curve.values[0] for each in read_raos(write(str(model), "float.yml")) if each.curve.heading == 150]
    assert found == pytest.approx(riding(150) * np.repeat([1000, 1], 3))
