"""Fuzz a parser with atheris: python scripts/fuzz.py PARSER CORPUS -max_total_time=60

Any outcome but a result or our own input error is a failure. Put a few small files in the CORPUS folder first.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["fe_pipeline.inputs", "fe_pipeline.units"]):
    from fe_pipeline import inputs
    from fe_pipeline.errors import AnalysisWarning, InputError
    from fe_pipeline.inputs.decks import read_deck, read_displacements
    from fe_pipeline.studies.kinds import load_case

_SAMPLE = read_deck(Path(__file__).parents[1] / "meshes" / "stiffened_panel.bdf")
PARSERS = {
    "nastran": (".bdf", read_deck),
    "abaqus": (".inp", read_deck),
    "f06": (".f06", lambda path: read_displacements(path, _SAMPLE.model, _SAMPLE.load_cases[0])),
    "case": (".toml", load_case),
    "moments": (".csv", inputs.read_moment_exceedance),
    "scatter": (".csv", inputs.read_scatter),
    "profile": (".csv", lambda path: inputs.read_profile_table(path, "speed")),
    "weights": (".csv", inputs.read_weight_curves),
    "history": (".csv", inputs.read_history),
    "histogram": (".csv", inputs.read_histogram),
    "spectrum": (".csv", inputs.read_stress_spectrum),
    "tests": (".csv", inputs.read_fatigue_tests),
    "growth": (".csv", inputs.read_growth_records),
    "raos": (".csv", lambda path: inputs.read_raos(path, name="vertical")),
    "wamit": (".4", lambda path: inputs.read_raos(path, inputs.RaoFormat(length_scale="1 m"))),
    "aqwa": (".lis", inputs.read_raos),
    "veres": (".re1", inputs.read_raos),
    "orcaflex": (".yml", inputs.read_raos),
}
_WORDS = [b"", b"0", b"1", b"2", b"-1", b"0.", b"1.", b"-1.", b"1e39", b"1e-39", b"THRU", b"123456", b"\n", b"\n,"]


def mutate(data: bytes, limit: int, seed: int) -> bytes:
    """Half of the time one whole field changes, which reaches further than changing bytes does."""
    if seed % 2:
        return atheris.Mutate(data, limit)
    fields = data.split(b",")
    at = seed // 64 % len(fields)
    _, newline, rest = fields[at].partition(b"\n")
    fields[at] = _WORDS[seed // 2 % len(_WORDS)] + newline + rest
    return b",".join(fields)[:limit]


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in PARSERS:
        sys.exit(f"Name a parser: {', '.join(PARSERS)}")
    suffix, read = PARSERS[sys.argv.pop(1)]
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", AnalysisWarning)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"input{suffix}"

        def one(data: bytes) -> None:
            path.write_bytes(data)
            with suppress(InputError):
                read(path)

        atheris.Setup(sys.argv, one, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
