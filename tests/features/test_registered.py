"""The registered functions cannot import their classes' defaults, since they must load quickly."""

from dataclasses import MISSING, fields

import pytest
from spacy.util import registry

from spacy_seqlab.features import registered

NAMES = [
    name
    for name, function in registry.misc.get_all().items()
    if getattr(function, "__module__", "") == registered.__name__
    # These build `Runs`, which has no default parts.
    and name.split(".")[1] not in {"Runs", "Tags", "WordPairs"}
]


@pytest.mark.parametrize("name", NAMES)
def test_a_function_has_the_defaults_of_its_class(name):
    built = registry.misc.get(name)()
    for field in fields(built):
        if field.default is not MISSING:
            default = tuple(field.default) if field.name == "window" else field.default
            assert getattr(built, field.name) == default, field.name
