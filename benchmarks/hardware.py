"""What a run was measured on."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

from spacy_seqlab.numeric.threads import thread_count

_PACKAGES = ["spacy-seqlab", "spacy", "numba", "nltk", "sklearn-crfsuite", "rustling"]


def hardware() -> str:
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"Measured on {thread_count()} cores of {_processor()} ({platform.machine()}), "
        f"with {platform.system()}, Python {platform.python_version()}, {versions}."
    )


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.+)", listing.read_text())
    return named[1] if named else platform.processor() or "an unnamed processor"
