"""The file in which long training keeps its place."""

import hashlib
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

import srsly

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.files import write_whole
from spacy_seqlab.storage import State, check, pack, read_model, unpacked

Curve = list[dict[str, float]]
Step = TypeVar("Step")
Kept = TypeVar("Kept")

_WORK_PER_WRITE = 20  # so that writing takes about a twentieth of the time
_SUFFIX = ".checkpoint"


@dataclass
class Progress(Generic[Kept]):
    """What a training loop knows of its iterations so far."""

    kept: Kept
    curve: Curve = field(default_factory=list)
    best_at: int = 0


@dataclass
class Checkpoint:
    """Its name holds a hash of the data and the settings, so no other training can take it up."""

    folder: Path
    name: str
    subject: bytes = b""
    _due: float = 0.0

    @property
    def path(self) -> Path:
        return self.folder / f"{self._stem}{self.subject.hex()[:16]}{_SUFFIX}"

    def about(self, *facts: Any) -> "Checkpoint":
        """For a training that also depends on these lists, dicts, strings and arrays."""
        subject = hashlib.sha256(self.subject + srsly.msgpack_dumps(facts)).digest()
        return Checkpoint(self.folder, self.name, subject)

    def read(
        self, step: Callable[[State], Step], kept: Callable[[State], Kept], limit: int | None
    ) -> tuple[Step, Progress[Kept]] | None:
        """The iteration to go on from, unless there is none or it lies beyond `limit`."""
        if not self.path.exists():
            if any(self.folder.glob(f"{self._stem}*{_SUFFIX}")):
                self._say(f"the checkpoints in {self.folder} are of other data or settings")
            return None
        try:
            with unpacked(read_model(self.path), str(self.path)) as state:
                curve = [{name: float(row[name]) for name in row} for row in state["curve"]]
                check(0 <= state["best_at"] < len(curve), "its best iteration is out of range")
                found = step(state["step"]), Progress(kept(state["kept"]), curve, state["best_at"])
        except SeqlabError as error:
            raise SeqlabError(f"{error} Delete this checkpoint to start afresh.") from None
        if limit is not None and len(curve) - 1 > limit:
            self._say(f"{self.path} is past the last iteration, so training starts afresh")
            return None
        self._say(f"resuming at iteration {len(curve) - 1} from {self.path}")
        return found

    def write(
        self, progress: Progress[Any], states: Callable[[], tuple[State, State]], is_last: bool
    ) -> None:
        """If it is time to. `states` gives those of the latest iteration and of what is kept."""
        start = time.monotonic()
        if len(progress.curve) < 2 or (start < self._due and not is_last):
            return
        state = vars(progress) | dict(zip(["step", "kept"], states(), strict=True))
        with write_whole(self.path) as stream:
            stream.write(pack(state, compress=False))
        self._due = start + _WORK_PER_WRITE * (time.monotonic() - start)

    @property
    def _stem(self) -> str:
        return re.sub(r"\W", "_", self.name) + "-"

    def _say(self, message: str) -> None:
        print(f"{self.name}: {message}", file=sys.stderr)
