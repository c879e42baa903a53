"""Seeded random CalculiX decks, to compare our reading of them with its own."""

import random
import subprocess
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.fem import read_calculix_displacements
from fe_pipeline.fem.imported import FeModel, solve_model
from fe_pipeline.geometry.space import rotation, unit
from fe_pipeline.inputs.decks import read_deck
from fe_pipeline.units import Floats

_ALONG, _BEAM = 41, 1000
"""Nodes along each cantilever, and the number of the beam's first."""
ALLOWED = 0.04
_SECTIONS = (
    "RECT\n{0}, {1}",
    "RECT\n{0}",
    "CIRC\n{0}",
    "CIRC\n{0}, {0}",
    "PIPE\n{0}, 0.5",
    "BOX\n{0}, {1}, 0.2, 0.3, 0.2, 0.3",
)


def random_deck(seed: int) -> str:
    """A strip and a beam, each a cantilever of 1 m in any direction, under several steps of every kind of load.

    Poisson's ratio is zero and both are slender, so that the elements differ little and the reading is what shows.
    """
    draw = random.Random(seed)
    axes = rotation(unit(np.array([draw.gauss(0, 1) for _ in range(3)])), draw.uniform(0, 180))
    section = draw.choice(_SECTIONS).format(draw.randint(12, 20), draw.randint(12, 30))
    # CalculiX's hollow sections are up to a fifth out in a beam that lies obliquely.
    lines = [*_strip(draw, axes), *_beam(draw, axes if section[:4] in ("RECT", "CIRC") else np.eye(3), section)]
    lines += ["*MATERIAL, NAME=STEEL\n*ELASTIC\n200000., 0.\n*DENSITY\n1e-3", f"*BOUNDARY\nROOT, 1, 6\n{_BEAM}, 1, 6"]
    for number in range(draw.randint(2, 4)):
        solved = number < 2 or draw.random() < 0.7
        lines += ["*STEP", "*STATIC" if solved else "*FREQUENCY\n1"]
        lines += [_load(draw, axes) for _ in range(draw.randint(1, 4))]
        lines += [f"*NODE PRINT, NSET=ALL, GLOBAL=YES, FREQUENCY={int(solved)}\nU", "*END STEP"]
    lines += ["*STEP\n*STATIC\n*NODE PRINT, NSET=ALL, GLOBAL=YES, FREQUENCY=1\nU\n*END STEP"]
    return "".join(f"{line.lower() if draw.random() < 0.3 else line}\n" for line in lines)


def difference_from_calculix(text: str) -> float:
    """The largest in any translation of the strip or the beam, over that one's largest translation in any step."""
    with tempfile.TemporaryDirectory() as folder, collecting_warnings():
        (path := Path(folder, "job.inp")).write_text(text, encoding="ascii")
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        theirs, deck = read_calculix_displacements(path.with_suffix(".dat")), read_deck(path, "calculix")
        model = _with_its_circle(deck.model) if "section=circ" in text.lower() else deck.model
        ours = solve_model(model, deck.load_cases).displacements[: len(theirs), :3]
    parts = (slice(-_ALONG), slice(-_ALONG, None))
    return max(abs(ours[part] - theirs[part]).max() / max(abs(theirs[part]).max(), 1e-6) for part in parts)


def _with_its_circle(model: FeModel) -> FeModel:
    """CalculiX solves a round beam as one brick, whose four sides are parabolas through the circle. So do we, here.

    For a radius of 1 that is a square of half side a, and four segments of height h: 1.2 % less area, 2.3 % less I.
    """
    a, h = 0.5**0.5, 1 - 0.5**0.5
    area = 4 * a**2 + 16 / 3 * a * h
    polar = 8 / 3 * a**4 + 4 * a * (8 / 5 * a**2 * h + 16 / 15 * a * h**2 + 32 / 105 * h**3)
    sections = []
    for each in model.bar_sections:
        shape, inertia = each.shape, each.shape.inertia[0] * polar / (np.pi / 2)
        shape = replace(shape, area=shape.area * area / np.pi, inertia=(inertia, inertia, 0.0))
        sections.append(replace(each, shape=shape))
    return replace(model, bar_sections=sections)


def _numbers(values: Floats) -> str:
    return ", ".join(f"{value:.10g}" for value in values)


def _strip(draw: random.Random, axes: Floats) -> list[str]:
    """Node 3 i + j + 1 is 25 i along it and 20 j across. Its two halves differ in thickness."""
    kind = draw.choice(["S4", "S8", "S6"])
    steps = {"S4": [(0, 3, 4, 1), (1, 4, 5, 2), (3, 6, 7, 4), (4, 7, 8, 5)], "S8": [(0, 6, 8, 2, 3, 7, 5, 1)]}
    pattern = np.array(steps.get(kind, [(0, 6, 8, 3, 7, 4), (0, 8, 2, 4, 5, 1)]))
    cells = np.concatenate([first + pattern for first in range(1, 121, 6)])
    lines = ["*NODE, NSET=ALL"]
    for number, (i, j) in enumerate(product(range(_ALONG), range(3)), 1):
        lines += [f"{number}, {_numbers(axes @ [25 * i, 20 * j, 0])}"] * (number in cells)
    lines += [f"*ELEMENT, TYPE={kind}, ELSET=STRIP", *(f"{n}, {_numbers(cell)}" for n, cell in enumerate(cells, 1))]
    half = len(cells) // 2
    for name, first in (("NEAR", 1), ("FAR", half + 1)):
        lines += [f"*ELSET, ELSET={name}, GENERATE\n{first}, {first + half - 1}"]
        lines += [f"*SHELL SECTION, ELSET={name}, MATERIAL=STEEL\n{draw.uniform(9, 11):.3g}"]
    lines += ["*ELSET, ELSET=TWICE\nSTRIP, FAR", "*NSET, NSET=ROOT\n1, 2, 3", "*NSET, NSET=TIP\n121, 123"]
    lines += ["*NSET, NSET=AGAIN\nTIP, 121, 123", "*SURFACE, NAME=TOP\nSTRIP, SPOS", "*SURFACE, NAME=PART\nFAR, S2"]
    lines += ["*SURFACE, NAME=BELOW\nFAR, SNEG", f"*TRANSFORM, NSET=TIP\n{_numbers(axes.T[:2].ravel())}"]
    return lines


def _beam(draw: random.Random, axes: Floats, section: str) -> list[str]:
    lines = ["*NODE, NSET=ALL", *(f"{_BEAM + i}, {_numbers(axes @ [25 * i, 500, 0])}" for i in range(_ALONG))]
    lines += [f"*ELEMENT, TYPE={'B32' if 'CIRC' in section else 'B32R'}, ELSET=BEAM"]
    lines += [f"{_BEAM + i}, {_BEAM + i}, {_BEAM + i + 1}, {_BEAM + i + 2}" for i in range(0, _ALONG - 1, 2)]
    side = axes @ unit(np.array([0, draw.uniform(0.2, 1), draw.uniform(-1, 1)]))
    return [*lines, f"*BEAM SECTION, ELSET=BEAM, MATERIAL=STEEL, SECTION={section}\n{_numbers(side)}"]


def _load(draw: random.Random, axes: Floats) -> str:
    size, choose = draw.uniform(0.5, 2) * draw.choice([1, 1, -1]), draw.choice
    down = _numbers(choose([1, -1]) * axes[:, 2])
    keyword, line = choose(
        [
            ("CLOAD", f"{choose(['TIP', 'AGAIN'])}, 3, {size:.3g}"),
            ("CLOAD", f"{_BEAM + choose([20, 40])}, {choose([1, 2, 3])}, {5 * size:.3g}"),
            ("DLOAD", f"{choose(['STRIP', 'FAR', 'TWICE', 'TOP'])}, P, {1e-4 * size:.3g}"),
            ("DLOAD", f"BEAM, {choose(['P1', 'P2'])}, {1e-3 * size:.3g}"),
            ("DLOAD", f"{choose(['STRIP', 'FAR', 'TWICE'])}, GRAV, {0.01 * size:.3g}, {down}"),
            ("DSLOAD", f"{choose(['TOP', 'PART', 'BELOW'])}, P, {1e-4 * size:.3g}"),
            ("BOUNDARY", f"{_BEAM + 10}, 3,, {0.02 * size:.3g}"),
        ]
    )
    return f"*{keyword}{', OP=NEW' * (keyword != 'BOUNDARY' and draw.random() < 0.3)}\n{line}"
