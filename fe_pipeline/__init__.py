"""From a ship's hull to its probability of fracture. Each package exports the public names of its stage."""

import lazy_loader

from fe_pipeline import aliases

aliases.install()

# The names are in __init__.pyi. Each is imported on first use, so that a command starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
