"""How files spell the prefix that places a token in its entity."""

import re

from spacy_seqlab.schemes import SCHEMES

PREFIXES = "".join(sorted({prefix for scheme in SCHEMES.values() for prefix in scheme.prefixes}))
PREFIX_FIRST = re.compile(rf"(?P<prefix>[{PREFIXES}])[-_](?P<type>\S.*)", re.IGNORECASE)
PREFIX_LAST = re.compile(rf"(?P<type>.+)[-_](?P<prefix>[{PREFIXES}])")
OPENING, CLOSING = frozenset("BUS"), frozenset("LEUS")
