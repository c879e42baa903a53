"""Fuzz our own parsers: python scripts/fuzz.py [PARSER ...] [--count N] [--seed N] [--keep FOLDER]

Each reads so many distinct mutations of its samples in fuzzing/samples.toml. Any end but a result or our own input
error is a failure, and so are a warning that is not ours and a second of CPU. An input that ends in a new way joins the
samples, so that changes build on each other. It needs a POSIX system.
"""

import argparse
import gc
import random
import re
import signal
import sys
import tempfile
import time
import tomllib
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from fuzzing.mutations import Mutator
from fuzzing.parsers import READERS, NotOurs

from fe_pipeline.errors import AnalysisWarning, InputError

PARSERS = tomllib.loads((Path(__file__).with_name("fuzzing") / "samples.toml").read_text(encoding="utf-8"))
SECONDS = 1.0


class Hang(BaseException):
    """Not an `Exception`, so that no reader takes it for its library's."""


def _hang(*_: object) -> None:
    raise Hang


def ending(read: Callable[[Path], object], path: Path) -> tuple[str, object]:
    """A result, a refusal or a failure; and where in the code it was warned of or raised."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("error")
        warnings.simplefilter("always", AnalysisWarning)
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
        try:
            read(path)
            return "result", frozenset((each.filename, each.lineno) for each in said)
        except InputError as error:
            return "refusal", tuple((frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__))[-2:]
        except NotOurs:
            return "not ours", None
        except (Exception, Hang) as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = next((frame for frame in reversed(frames) if "fe_pipeline" in frame.filename), frames[-1])
            return "failure", f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def fuzz(parser: str, count: int, seed: int, folder: Path, keep: Path | None) -> int:
    """Prints a row of the table, and returns the number of failures."""
    samples = [(name, text) for name, texts in PARSERS[parser].items() if name != "words" for text in texts]
    draw = random.Random(f"{parser} {seed}")
    mutator = Mutator([text for _, text in samples], PARSERS[parser].get("words", "").split(), draw)
    paths = {name: folder / f"{parser}{READERS[name][0]}" for name, _ in samples}
    for name, text in samples:
        paths[name].write_bytes(text.encode())
        with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
            READERS[name][1](paths[name])
    found, tried, endings, tally = list(samples), set(), set(), Counter[str]()
    recent, start = list(samples), time.process_time()
    while tally.total() < count:
        at = draw.randrange(len(samples))
        name, text = draw.choice((samples[at], recent[at], recent[at], draw.choice(found)))
        text = mutator.mutated(text)
        data = mutator.encoded(text)
        if (key := hash((name, data))) in tried:
            continue
        tried.add(key)
        with open(paths[name], "wb", buffering=0) as file:  # noqa: PTH123
            file.write(data)
        kind, place = ending(READERS[name][1], paths[name])
        if kind == "not ours":
            continue
        tally[kind] += 1
        is_short = len(text) < len(samples[at][1]) + 200 and not (name == "ods" and re.search(r"\d{4}", text))
        if kind == "result" and name == samples[at][0] and is_short:
            recent[at] = (name, text) if draw.random() < 0.9 else samples[at]
        if (kind, place) not in endings:
            endings.add((kind, place))
            found += [(name, text)] * (is_short and kind != "failure")
            if kind == "failure":
                print(f"  {place}, reading as {name}: {data!r:.600}", flush=True)
        if kind == "failure" and keep:
            (keep / f"{name}-{seed}-{tally.total()}{paths[name].suffix}").write_bytes(data)
    each = 1000 * (time.process_time() - start) / count
    print(
        f"{parser:10}{count:8,} inputs, {tally['result'] / count:4.0%} gave a result, {len(endings):3} ways to end, "
        f"{tally['failure']} failures, {each:.2f} ms each",
        flush=True,
    )
    return tally["failure"]


def main() -> int:
    parser = argparse.ArgumentParser(description="Seeded mutations of small files, for each parser of our own.")
    parser.add_argument("parsers", nargs="*", help=f"any of {', '.join(PARSERS)}; all unless given")
    parser.add_argument("--count", type=int, default=100_000, help="inputs for each parser")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to write the inputs that fail")
    options = parser.parse_args()
    if unknown := set(options.parsers) - set(PARSERS):
        parser.error(f"there is no parser {unknown.pop()!r}; use {', '.join(PARSERS)}")
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    gc.freeze()
    signal.signal(signal.SIGVTALRM, _hang)
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            fuzz(each, options.count, options.seed, Path(folder), options.keep) for each in options.parsers or PARSERS
        ]
    return int(any(runs))


if __name__ == "__main__":
    sys.exit(main())
