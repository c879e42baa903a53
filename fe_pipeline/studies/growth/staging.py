"""The stages and events of a growing crack, as results hold them and as a person reads them."""

from collections.abc import Iterable, Iterator
from typing import Any

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.fatigue.growth.life import Life, StageLife
from fe_pipeline.fatigue.growth.stages import BREAKTHROUGH, LEAK, Event
from fe_pipeline.loads.clock import Clock


def check_event(name: str | None, events: Iterable[Event]) -> None:
    """Refuse the `name` of an event that ends growth, unless it is among the `events` that the crack can meet."""
    known = list(dict.fromkeys(event.name for event in events))
    if name is not None and name not in known:
        remedy = suggest(name, known) if known else "it meets none, so give final_length in its place"
        raise InputError(f"this crack meets no event {name!r}; {remedy}", key="crack.until")


def stage_fields(life: Life, clock: Clock | None) -> dict[str, Any]:
    """Their part of `results.json`."""

    def at(cycles: float) -> dict[str, Any]:
        return {"cycles": cycles, **(clock.times(cycles) if clock else {})}

    return {
        "stages": [
            {"name": each.name, "initial_length": each.lengths[0], "final_length": each.lengths[1]}
            | at(each.cycles[1] - each.cycles[0])
            for each in life.stages
        ],
        "events": [
            {"name": event.name, "length": each.lengths[1], **at(each.cycles[1])}
            for each in life.stages
            for event in each.events
        ],
    }


def happenings(life: Life, leak_matters: bool) -> Iterator[tuple[StageLife, str]]:
    """Each stage that ends in events, with their words. A plate that is broken through may hold back no liquid."""
    for stage in life.stages:
        quiet = BREAKTHROUGH in stage.events and not leak_matters
        if words := [event.words for event in stage.events if not (quiet and event == LEAK)]:
            yield stage, " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
