"""The keys of a spec, from the table of keys in the Rust source."""

from typing import NamedTuple

from . import _core


class Key(NamedTuple):
    section: str
    name: str
    is_swept: bool
    # Whether its value is an array or a path.
    is_data: bool
    families: list[str]


KEYS = [Key(*row) for row in _core.KEYS]
DATA_KEYS = [key.name for key in KEYS if key.is_data]
# The keys of [problem] that make a problem from its data. They are given again whenever the data are reused.
RECIPE_KEYS = {"family"} | {key.name for key in KEYS if key.section == "problem" and key.is_swept and key.name != "n"}
