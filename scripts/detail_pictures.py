"""Draws each type of detail for docs/details.md: `python scripts/detail_pictures.py`."""

from pathlib import Path

from fe_pipeline.studies.cracked.drawings import detail_drawing
from fe_pipeline.verification.random_details import host

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
KNUCKLE = {"type": "knuckle", "plates": ["inner bottom", "hopper"], "frame": "floor", "position": [4000, 2100, 1200]}
EXAMPLES = {
    "end_connection": {
        "type": "end_connection",
        "plate": "bottom",
        "frame": "floor",
        "position": [4000, 700, 0],
        "web_stiffener": {"width": 150, "thickness": 11, "length": 550},
        "bracket": {"length": 300, "height": 300, "thickness": 11},
        "backing_bracket": {"length": 350, "height": 350, "thickness": 11, "toe": "soft"},
    },
    "welded_knuckle": KNUCKLE | {"insert": {"thickness": 20, "length": 600, "width": 350}},
    "radiused_knuckle": KNUCKLE | {"radius": 150},
    "bracket": {
        "type": "bracket",
        "members": ["inner bottom", "girder"],
        "position": [3000, 2100, 1200],
        **{"length": 500, "height": 400, "thickness": 12, "toe": "soft", "toe_height": 20},
    },
    "scallop": {"type": "scallop", "member": "girder", "plate": "bottom", "position": [3000, 2100, 0]}
    | {"radius": 35, "length": 100},
    "manhole": {"type": "manhole", "member": "girder", "position": [3000, 2100, 600], "direction": [1, 0, 0]}
    | {"length": 800, "width": 600, "radius": 200},
    "hatch_corner": {"type": "hatch_corner", "plates": ["deck"], "position": [5500, 1300, 3400]}
    | {"insert": {"thickness": 20, "length": 1200, "width": 900}},
    "butt": {"type": "butt", "plate": "inner bottom", "position": [2600, 0, 1200], "direction": [1, 0, 0]}
    | {"thickness": 20, "length": 900, "width": 800},
}

if __name__ == "__main__":
    for name, detail in EXAMPLES.items():
        figure = detail_drawing(host(detail | {"name": name}).structure(), name)
        figure.suptitle("")
        figure.savefig(PICTURES / f"detail_{name}.png", dpi=80)
