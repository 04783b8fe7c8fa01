"""The Greek that the tests use: words in `words.toml`, and made-up files beside it."""

import tomllib
from pathlib import Path
from types import SimpleNamespace


def sample(name):
    """The text of a file in this folder."""
    return (Path(__file__).parent / name).read_text("utf-8")


EL = SimpleNamespace(**tomllib.loads(sample("words.toml")))
"""Each word by its English name. A name in capitals stands for a word in capitals."""
