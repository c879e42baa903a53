"""Runs the benchmarks. Each module here that has a `run` is one; it prints its figures and returns them as rows."""

import argparse
import json
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from fe_pipeline.storage import atomic, plain

FOLDER = Path(__file__).parent
SLOW = (
    "detail_factors",
    "random_details",
    "chain_estimates",
    "embedded",
    "estimates",
    "free_paths",
    "placed_cracks",
    "random_cracks",
    "scaling",
    "sensitivity",
)


def main() -> int:
    known = sorted(path.stem for path in FOLDER.glob("[a-z]*.py") if "\ndef run(" in path.read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Speed and memory, as ratios in one run.")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; all unless given")
    parser.add_argument("--quick", action="store_true", help=f"leave out {', '.join(SLOW)}, which take many minutes")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the comparisons with CalculiX as a list")
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"there is no benchmark {unknown.pop()!r}; use {', '.join(known)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    rows = []
    # The comparisons with the peer come first, and the slow ones last.
    for name in options.names or sorted(known, key=lambda each: (each != "calculix", each in SLOW)):
        if not (options.quick and name in SLOW):
            print(f"\n== {name}", flush=True)
            rows += import_module(f"benchmarks.{name}").run()
            if options.json:
                with atomic(options.json) as scratch:
                    scratch.write_text(json.dumps(plain([row for row in rows if "calculix_seconds" in row]), indent=1))
    wrong = [row["name"] for row in rows if row.get("agrees") is False]
    if wrong:
        print(f"\nThe answers were not right in: {', '.join(wrong)}")
    return 1 if wrong else 0


sys.exit(main())
