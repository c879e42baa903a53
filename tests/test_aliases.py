"""Modules that have moved since a release still import from where they were."""

from importlib import import_module
from pathlib import Path

import pytest

import fe_pipeline
from fe_pipeline.aliases import MOVED, RENAMED


def named(path):
    module, _, name = f"fe_pipeline.{path}".rpartition(".")
    return getattr(import_module(module), name)


def test_every_old_path_gives_the_objects_of_the_new_one():
    for old, new in MOVED.items():
        assert not Path(fe_pipeline.__file__).parent.joinpath(*old.split(".")).with_suffix(".py").exists()
        for name in vars(import_module(f"fe_pipeline.{new}")):
            if not name.startswith("_") and f"{old}.{name}" not in RENAMED:
                assert named(f"{old}.{name}") is named(f"{new}.{name}")
    for old, new in RENAMED.items():
        assert named(old) is named(new)


def test_every_form_of_import_works_and_what_never_was_is_not_found():
    from fe_pipeline.loads.bottom_pressure import WithBottomPressures
    from fe_pipeline.studies.girder import pressures

    star = {}
    exec("from fe_pipeline.studies.fatigue.parts import *", star)
    assert pressures.WithBottomPressures is WithBottomPressures
    assert star["Part"] is named("fatigue.contributions.Contribution")
    with pytest.raises(ImportError):
        from fe_pipeline.studies.girder.pressures import nothing  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("fe_pipeline.studies.girder.nothing")
