"""Tagging a folder's files into another folder, in this process or on a cluster."""

import sys
from collections.abc import Collection
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

from tqdm import tqdm

from spacy_seqlab.cluster.connection import connected
from spacy_seqlab.errors import require
from spacy_seqlab.files import remove_drafts
from spacy_seqlab.formats import UNLABELLED_FORMATS, format_names
from spacy_seqlab.formats.text.file import printable
from spacy_seqlab.workflows.tag.folder.layout import MANIFEST, FolderLayout
from spacy_seqlab.workflows.tag.folder.manifest import Manifest
from spacy_seqlab.workflows.tag.folder.sharing import batches, on_cluster
from spacy_seqlab.workflows.tag.folder.summary import FolderSummary
from spacy_seqlab.workflows.tag.folder.worker import FolderJob, run_code_once
from spacy_seqlab.workflows.tag.settings import SavedPipeline, TagSettings


def tag_folder(
    pipeline: SavedPipeline,
    settings: TagSettings,
    source: Path,
    output: Path,
    scheduler: str | None = None,
) -> FolderSummary:
    """Tag what is not finished. A file's error goes to standard error, and the rest go on."""
    pipeline = pipeline.resolved()
    # The driver runs the user's code only if it must, as that may need what only workers have.
    if pipeline.code and settings.options.format not in [
        None,
        *UNLABELLED_FORMATS,
        *format_names(),
    ]:
        run_code_once(pipeline.code)
    settings = settings.resolved()
    layout = FolderLayout(source.resolve(), output.resolve(), f".{settings.to}")
    layout.check()
    saved = pipeline.folder()
    require(
        not (saved and layout.output.is_relative_to(saved)),
        f"{output}: this is within the pipeline, which outputs would change.\nName another folder.",
    )
    summary = FolderSummary(str(source))
    sizes, left_out = layout.survey()
    summary.warn(left_out)
    cure = "Check that it is the folder you meant."
    require(
        sizes, "\n".join([f"{source}: the folder holds no file to tag.", *summary.warnings(), cure])
    )
    job = FolderJob(pipeline, settings, layout)
    with nullcontext() if scheduler is None else connected(scheduler) as client:
        manifest = Manifest(layout.output / MANIFEST)
        work = (
            {name: manifest.stamps.get(layout.output_name(name)) for name in names}
            for names in batches(sizes)
        )
        done = map(job.tag, work) if client is None else on_cluster(client, job, work)
        results = chain.from_iterable(done)
        for result in tqdm(results, total=len(sizes), unit="file", leave=False, disable=None):
            summary.add(result)
            if result.outcome:
                manifest.add(layout.output_name(result.name), result.stamp, result.outcome.warnings)
            elif result.error:
                tqdm.write("\n".join(map(printable, result.error.split("\n"))), sys.stderr)
    remove_drafts(map(layout.target, sizes))
    summary.warn(_leftovers(layout, manifest, sizes))
    return summary


def _leftovers(layout: FolderLayout, manifest: Manifest, names: Collection[str]) -> list[str]:
    others = manifest.stamps.keys() - set(map(layout.output_name, names))
    return [
        f'Warning: "{path}" is left from an earlier run, with another input or another --to.'
        for other in sorted(others)
        if (path := layout.output / other).exists()
    ]
