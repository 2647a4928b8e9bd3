"""The shapes that a rule may take, such as `tag[-1] word[0]`."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from spacy_seqlab.errors import require
from spacy_seqlab.numeric.arrays import Ints

# A condition is a row of these: the VIEW of some token from offset FIRST to LAST has VALUE.
VIEW, FIRST, LAST, VALUE = range(4)
VIEWS = ("tag", "word")
TAG, WORD = range(2)
# The first condition is the label to change, and spare ones repeat it.
N_CONDITIONS = 4
MAX_REACH = 9

# After Brill (1995), "Transformation-based error-driven learning and natural language processing".
DEFAULT_TEMPLATES = (
    *("tag[-1]", "tag[1]", "tag[-2]", "tag[2]"),
    *("tag[-2..-1]", "tag[1..2]", "tag[-3..-1]", "tag[1..3]"),
    *("tag[-1] tag[1]", "tag[-2] tag[-1]", "tag[1] tag[2]"),
    *("word[0]", "word[-1]", "word[1]", "word[-2]", "word[2]", "word[-2..-1]", "word[1..2]"),
    *("word[0] word[-1]", "word[0] word[1]", "word[0] tag[-1]", "word[0] tag[1]"),
    *("word[-1] tag[-1]", "word[1] tag[1]", "word[-1] tag[1]", "tag[-1] word[1]"),
    *("word[0] tag[-1] tag[1]", "word[0] tag[1] tag[2]", "word[0] tag[-2] tag[-1]"),
)

_CONDITION = re.compile(r"(tag|word)\[([-+]?[0-9])(?:\.\.([-+]?[0-9]))?\]")


def read_templates(templates: Any) -> Ints:
    """`[template, condition, field]`, with no values yet. None stands for the default ones."""
    templates = DEFAULT_TEMPLATES if templates is None else templates
    require(
        isinstance(templates, Sequence) and not isinstance(templates, str) and templates,
        f'Brill has templates = {templates!r}. Give a list such as ["tag[-1]", "word[0] tag[1]"].',
    )
    table = np.zeros((len(templates), N_CONDITIONS, 4), np.int32)
    for conditions, template in zip(table, templates, strict=True):
        parts = template.split() if isinstance(template, str) else []
        fields = [
            (VIEWS.index(match[1]), int(match[2]), int(match[3] or match[2]))
            for match in map(_CONDITION.fullmatch, parts)
            if match
        ]
        require(
            0 < len(fields) == len(parts) < N_CONDITIONS
            and all(first <= last for _, first, last in fields),
            f"Brill has the template {template!r}. Give up to {N_CONDITIONS - 1} conditions such "
            f"as tag[-1], word[0] or tag[1..3], with spaces between them and rising offsets from "
            f"-{MAX_REACH} to {MAX_REACH}.",
        )
        conditions[1 : 1 + len(fields), :VALUE] = fields
    return table


def reach_of(conditions: Ints) -> int:
    """How far from a token these templates or rules look."""
    return int(np.abs(conditions[..., FIRST:VALUE]).max(initial=0))
