"""Small Nastran decks, in N and mm, for the tests of submodels."""

import itertools

import numpy as np

from fe_pipeline.geometry.location import Location
from fe_pipeline.inputs.decks.reading import read_deck
from fe_pipeline.sif.numeric import solve_crack
from fe_pipeline.studies.cracked.layout import Layout
from fe_pipeline.submodel.imported import Rebuilt
from fe_pipeline.submodel.options import MeshOptions


class Deck:
    """Cards whose points and vectors are all taken through the matrix `turn`, and the points then moved by `shift`."""

    def __init__(self, turn=None, shift=(0, 0, 0)):
        self.turn, self.shift = np.eye(3) if turn is None else np.array(turn), np.array(shift)
        self.cards, self.nodes, self.count = ["MAT1,1,206000.,,0.3"], {}, 0

    def point(self, point):
        return self.turn @ point + self.shift

    def vector(self, vector):
        return ",".join(f"{each:.10e}" for each in self.turn @ vector)

    def node(self, point):
        key = tuple(np.round(point, 6) + 0.0)
        if key not in self.nodes:
            self.nodes[key] = len(self.nodes) + 1
            self.cards.append(f"GRID,{len(self.nodes)},," + ",".join(f"{each:.12e}" for each in self.point(point)))
        return self.nodes[key]

    def element(self, card, section, points, rest=""):
        self.count += 1
        self.cards.append(f"{card},{self.count},{section},{','.join(str(self.node(each)) for each in points)}{rest}")
        return self.count

    def shells(self, grid, thickness, offset=0.0):
        """Over points (m, n, 3). The normal is along the first index crossed with the second, even in a mirror."""
        section, way = len(self.cards), round(np.linalg.det(self.turn))
        self.cards.append(f"PSHELL,{section},1,{thickness:f},1,,1")
        corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3)
        return [self.element("CQUAD4", section, each[::way], f",,{offset:f}") for each in corners]

    def rods(self, points, area):
        section = len(self.cards)
        self.cards.append(f"PROD,{section},1,{area:f}")
        for pair in itertools.pairwise(points):
            self.element("CROD", section, pair)

    def beams(self, points, section, offset):
        """Of a section that the caller gives as a card, with its y axis along the `offset`."""
        rest = f",{self.vector(offset / np.linalg.norm(offset))}\n,,,{self.vector(offset)},{self.vector(offset)}"
        for pair in itertools.pairwise(points):
            self.element("CBEAM", section, pair, rest)

    def hold(self, points, dofs="123456"):
        self.cards += [f"SPC1,1,{dofs},{self.node(each)}" for each in np.reshape(points, (-1, 3))]

    def pull(self, points, per_length):
        """A force in N/mm along a row of points."""
        lengths = np.convolve(np.linalg.norm(np.diff(points, axis=0), axis=1), [0.5, 0.5])
        for point, length in zip(points, lengths, strict=True):
            self.cards.append(f"FORCE,1,{self.node(point)},,{length:f},{self.vector(per_length)}")

    def press(self, shells, pressure):
        self.cards += [f"PLOAD4,1,{each},{pressure:f}" for each in shells]

    def write(self, folder):
        kinds = {card.split(",")[0] for card in self.cards}
        control = ["SPC = 1"] * ("SPC1" in kinds) + ["LOAD = 1"] * bool(kinds & {"FORCE", "PLOAD4"})
        path = folder / "deck.bdf"
        path.write_text("\n".join(["SOL 101", "CEND", *control, "BEGIN BULK", *self.cards, "ENDDATA", ""]))
        return path

    def laid(self, folder, position, cracks, profiles=None, member=None, **options):
        """The solved deck, a site in it and the options, as `solve_crack` takes them."""
        deck, options = read_deck(self.write(folder)), MeshOptions(**options)
        rebuilt = Rebuilt.of(deck.model, deck.load_cases, profiles=profiles)
        location = Location(name="here", position=self.point(position).tolist(), member=member)
        cracks = cracks.replace(direction=(self.turn @ cracks.direction).tolist())
        return (
            rebuilt.solve(),
            Layout(rebuilt.structure, None, options).site(location, cracks, *cracks.lengths),
            options,
        )

    def crack(self, *arguments, **options):
        return solve_crack(*self.laid(*arguments, **options))


def swept(section, stations):
    """The points (stations, n, 3) of a row of (y, z), at each x."""
    return np.array([[(x, *each) for each in section] for x in stations], float)


def mean_k(solution, mode=0):
    """On each front, in the first load case."""
    return np.array([front.three_points("interaction_integral")[1, mode, 0] for front in solution.fronts])
