"""Tagging some of a folder's files, in this process or in a worker's."""

import os
import socket
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from threading import Lock

from spacy.language import Language

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.files import explain_failure
from spacy_seqlab.numeric.threads import one_thread
from spacy_seqlab.workflows.loading import load_pipeline, run_code
from spacy_seqlab.workflows.tag.file import FileSummary, tag_file
from spacy_seqlab.workflows.tag.folder.layout import MANIFEST, FolderLayout
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings, digest, file_digest

# Each input's name, and the stamp that the manifest has for its output.
Batch = dict[str, str | None]

# A worker's threads share one pipeline, and spaCy's vocabulary is not safe for that.
_TURN = Lock()
_CODE_RUN: dict[Path, str] = {}


@dataclass(frozen=True)
class FileResult:
    """What became of one file. With no outcome and no error, it was finished already."""

    name: str
    stamp: str = ""
    outcome: FileSummary | None = None
    error: str | None = None


class FolderJob:
    """What a worker needs to tag any file of a folder. Made from what the driver sees."""

    def __init__(
        self, pipeline: SavedPipeline, settings: TagSettings, layout: FolderLayout
    ) -> None:
        self.pipeline, self.settings, self.layout = pipeline, settings, layout
        self._pipeline_digest, self._settings_digest = pipeline.digest(), settings.digest()
        # An installed pipeline is wherever the worker has it.
        saved = Path(pipeline.name) if Path(pipeline.name).is_absolute() else None
        named = filter(None, [saved, pipeline.code, settings.labels_file()])
        self._shared = [*named, layout.source, layout.output / MANIFEST]

    def tag(self, batch: Batch) -> list[FileResult]:
        with _TURN:
            return [self._tag_unless_finished(name, stamp) for name, stamp in batch.items()]

    def tag_on_worker(self, batch: Batch) -> list[FileResult]:
        for path in self._shared:
            require(path.exists(), _unseen(path))
        paths = {name: self.layout.source / name for name in batch}
        seen = {name: stamp for name, stamp in batch.items() if paths[name].exists()}
        unseen = [self.failure(name, _unseen(paths[name])) for name in batch if name not in seen]
        with one_thread():
            return self.tag(seen) + unseen

    def failure(self, name: str, message: str) -> FileResult:
        source, target = self.layout.source / name, self.layout.target(name)
        if not message.startswith(str(source)):
            message = f"{source}: {message}"
        if os.path.isfile(target):  # noqa: PTH113 (`Path.is_file` fails on too long a name)
            message += f"\n{target} is from an earlier run, and may be out of date."
        return FileResult(name, error=message)

    def _tag_unless_finished(self, name: str, recorded: str | None) -> FileResult:
        source, target = self.layout.source / name, self.layout.target(name)
        try:
            self.layout.check_target(name)
            # Taken first, so that an input which changes while it is tagged is tagged again.
            origin = self._pipeline_digest, self._settings_digest, file_digest(source)
            if recorded and target.exists() and recorded == digest(origin, file_digest(target)):
                return FileResult(name)
        except (SeqlabError, OSError) as error:
            return self.failure(name, explain_failure(error))
        # A pipeline that fails to load is no fault of this file, and ends the run.
        nlp = _loaded(self.pipeline, self._pipeline_digest)
        try:
            outcome = tag_file(nlp, source, target, self.settings)
            return FileResult(name, digest(origin, file_digest(target)), outcome)
        except (SeqlabError, OSError) as error:
            return self.failure(name, explain_failure(error))
        except Exception as error:
            cure = "Tag this file by itself to see the traceback."
            return self.failure(name, f"tagging failed with {error!r}.\n{cure}")


@lru_cache(maxsize=1)
def _loaded(pipeline: SavedPipeline, expected_digest: str) -> Language:
    if pipeline.code:
        run_code_once(pipeline.code)
    nlp = load_pipeline(pipeline.name)
    require(
        pipeline.digest() == expected_digest,
        f"{pipeline.name}: the pipeline or its code has changed since this run began, or "
        f"{socket.gethostname()} has another copy.\nRerun this once all have the same.",
    )
    return nlp


def run_code_once(code: Path) -> None:
    """Run again after an edit, the file would leave spaCy with its old components."""
    contents = file_digest(code)
    if code not in _CODE_RUN:
        run_code(code)
        _CODE_RUN[code] = contents
    require(
        _CODE_RUN[code] == contents,
        f"{code}: a worker has run an earlier version of this file, and keeps its functions.\n"
        "Restart the workers, and rerun this.",
    )


def _unseen(path: Path) -> str:
    return (
        f"{path}: a worker on {socket.gethostname()} cannot see this.\n"
        "Workers need a shared file system, with the same paths as on this machine."
    )
