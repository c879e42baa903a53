import pytest

from fe_pipeline.fem.imported import solve_model
from fe_pipeline.inputs.decks import read_deck


@pytest.fixture
def read(tmp_path):
    def read(text, name="deck.dat", dialect=None):
        (tmp_path / name).write_text(text)
        return read_deck(tmp_path / name, dialect)

    return read


@pytest.fixture
def solve(read):
    """The displacements (6, cases) by node label."""

    def solve(text, dialect=None):
        deck = read(text, dialect=dialect)
        return dict(zip(deck.model.node_labels, solve_model(deck.model, deck.load_cases).displacements, strict=False))

    return solve
