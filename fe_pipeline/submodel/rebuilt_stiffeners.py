"""Stiffeners from offset beams: stretches of one profile that follow on from each other, straight or round a curve."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from fe_pipeline.fem import ShellMesh
from fe_pipeline.geometry.panel import JOINED
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.sheets import GENTLE
from fe_pipeline.geometry.space import Frame, unit
from fe_pipeline.geometry.structure import Stiffener
from fe_pipeline.submodel.rebuilt_plating import FLATNESS
from fe_pipeline.submodel.rebuilt_profiles import Stretch
from fe_pipeline.units import Floats, Indices

_ALIKE = 0.04
"""Profiles whose sizes differ by less are one, as where a beam keeps its offset over plating of two thicknesses."""


def rebuild_stiffeners(
    mesh: ShellMesh, stretches: Sequence[Stretch], group: Indices, body: Indices, labels: Sequence[str]
) -> list[tuple[list[Stiffener], Indices]]:
    """Each stiffener, as its straight pieces, and the beams that make it up.

    Each cell has the `group` that `Plating` gives it, and a `body`. `labels` names each beam.
    """
    found = []
    for row, nodes in _rows(mesh, stretches):
        beams = np.concatenate([each.beams for each in row])
        profile, thickness, offset = Counter(
            (each.profile, float(mesh.thickness[each.under]), each.plate_offset) for each in row
        ).most_common(1)[0][0]
        points, ups = mesh.points[nodes], np.array([each.up for each in row])
        # On one flat panel a row may be straightened. Along the edge of one, that would leave slivers.
        inside = np.array([(np.ptp(group[list(each.cells)]) == 0) * (group[each.under] + 1) - 1 for each in row])
        ends = _straight(points, ups, inside, FLATNESS * thickness, 0, len(row))
        frames = [
            Frame.of(points[start], way := points[end] - points[start], np.cross(ups[start], way))
            for start, end in pairwise(ends)
        ]
        hand = int(np.sign(row[0].side @ frames[0].axes[1])) if profile.profile in ("angle", "bulb_flat") else 1
        first = Stiffener(
            f"stiffener of element {labels[beams.min()]}",
            frames[0],
            0.0,
            profile,
            thickness,
            hand,
            body=int(body[row[0].under]),
            guessed=next((each.guessed for each in row if each.guessed), ""),
            plate_offset=offset,
        )
        lengths = np.linalg.norm(np.diff(points[ends], axis=0), axis=1).tolist()
        pieces = zip(frames, lengths, _mitres(frames, closed=nodes[0] == nodes[-1]), strict=True)
        found.append(([replace(first, frame=frame, length=length, mitres=own) for frame, length, own in pieces], beams))
    return found


def _rows(mesh: ShellMesh, stretches: Sequence[Stretch]) -> Iterator[tuple[list[Stretch], list[int]]]:
    """The stretches of each stiffener in order, and its nodes."""
    at_node, following = defaultdict(list), dict[tuple[int, int], int]()
    for number, each in enumerate(stretches):
        for node in each.nodes:
            at_node[node].append(number)
    for node, numbers in at_node.items():
        for first, second in combinations(numbers, 2):
            free = (first, node) not in following and (second, node) not in following
            if free and _continues(mesh, stretches[first], stretches[second], node):
                following[first, node], following[second, node] = second, first
    starts = [(number, node) for number, each in enumerate(stretches) for node in each.nodes]
    taken: set[int] = set()
    # Rows that have an end come first. What is left is rings.
    for start, node in sorted(starts, key=lambda each: each in following):
        row, nodes, number = [], [node], start
        while number >= 0 and number not in taken:
            taken.add(number)
            row.append(stretches[number])
            nodes.append(sum(row[-1].nodes) - nodes[-1])
            number = following.get((number, nodes[-1]), -1)
        if row:
            way = mesh.points[nodes[-1]] - mesh.points[nodes[0]]
            yield (row, nodes) if way[abs(way).argmax()] >= 0 else (row[::-1], nodes[::-1])


def _continues(mesh: ShellMesh, first: Stretch, second: Stretch, node: int) -> bool:
    before, after = (unit(mesh.points[sum(each.nodes) - node] - mesh.points[node]) for each in (first, second))
    return bool(
        min(-before @ after, first.up @ second.up) > np.cos(GENTLE)
        and first.profile.profile == second.profile.profile
        and np.allclose(_sizes(first.profile), _sizes(second.profile), rtol=_ALIKE)
        and (first.profile.profile not in ("angle", "bulb_flat") or first.side @ second.side > 0)
        and mesh.beams.part[first.beams[0]] == mesh.beams.part[second.beams[0]]
    )


def _sizes(profile: Profile) -> list[float]:
    return [profile.height, profile.section().area, profile.section().centroid[1]]


def _straight(points: Floats, ups: Floats, panels: Indices, slack: float, start: int, end: int) -> list[int]:
    """The points, from `start` to `end`, at which a row must be parted into straight pieces."""
    way = unit(points[end] - points[start] + 1e-30)
    gaps = np.linalg.norm(np.cross(points[start : end + 1] - points[start], way), axis=1)
    allowed = slack if panels[start] >= 0 and np.ptp(panels[start:end]) == 0 else JOINED
    if end - start == 1 or (gaps.max() <= allowed and np.ptp(ups[start:end], axis=0).max() < 1e-3):
        return [start, end]
    changes = start + 1 + np.flatnonzero(np.diff(panels[start:end]))
    middle = start + int(gaps.argmax()) if gaps.max() > slack else (start + end) // 2
    middle = int(changes[abs(changes - middle).argmin()]) if len(changes) and gaps.max() <= slack else middle
    return _straight(points, ups, panels, slack, start, middle) + _straight(points, ups, panels, slack, middle, end)[1:]


def _mitres(frames: Sequence[Frame], closed: bool) -> list[Floats | None]:
    """For each piece, as `Stiffener` has them."""
    if len(frames) == 1:
        return [None]
    joints = []
    for before, after in pairwise([frames[-1 if closed else 0], *frames, frames[0 if closed else -1]]):
        along, _, up = unit(before.axes + after.axes)
        across = unit(np.cross(up, along))
        section = np.array([across, np.cross(along, across)])
        joints.append(section / (section * before.axes[1:]).sum(axis=1, keepdims=True))
    return [np.array(pair) @ frame.axes.T for frame, pair in zip(frames, pairwise(joints), strict=True)]
