"""The manifest of finished outputs: a line of JSON for each, written by the driver alone."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from spacy_seqlab.files import remove_drafts, write_whole


class Manifest:
    """The stamp of each finished output. A lost or damaged line has its file tagged again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = path.read_bytes().splitlines() if path.exists() else []
        # A later line for an output replaces an earlier one.
        entries = {entry["output"]: entry for entry in map(_parse, lines) if entry}
        self.stamps: dict[str, str] = {name: entry["stamp"] for name, entry in entries.items()}
        with write_whole(path) as stream:
            stream.writelines(map(_spell, entries.values()))
        remove_drafts([path])

    def add(self, output: str, stamp: str, warnings: Iterable[str]) -> None:
        with self._path.open("ab") as stream:
            stream.write(_spell({"output": output, "stamp": stamp, "warnings": list(warnings)}))


def _parse(line: bytes) -> dict[str, Any] | None:
    try:
        entry = json.loads(line)
        return entry if isinstance(entry["output"], str) and entry["stamp"] else None
    except (ValueError, KeyError, TypeError):
        return None


def _spell(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"
