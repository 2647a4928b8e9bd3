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
from spacy_seqlab.formats.text.file import printable
from spacy_seqlab.workflows.tag.folder.layout import RECORD, Layout
from spacy_seqlab.workflows.tag.folder.record import Record
from spacy_seqlab.workflows.tag.folder.sharing import batches, on_cluster
from spacy_seqlab.workflows.tag.folder.tally import Tally
from spacy_seqlab.workflows.tag.folder.worker import Job
from spacy_seqlab.workflows.tag.recipe import Recipe


def tag_folder(recipe: Recipe, source: Path, output: Path, scheduler: str | None = None) -> Tally:
    """Tag what is not finished. A file's error goes to standard error, and the rest go on."""
    recipe = recipe.resolved()
    layout = Layout(source.resolve(), output.resolve(), f".{recipe.to}")
    layout.check()
    pipeline = recipe.pipeline.folder()
    require(
        not (pipeline and layout.output.is_relative_to(pipeline)),
        f"{output}: this is within the pipeline, which outputs would change.\nName another folder.",
    )
    tally = Tally(str(source))
    sizes, left_out = layout.survey()
    tally.warn(left_out)
    cure = "Check that it is the folder you meant."
    require(
        sizes, "\n".join([f"{source}: the folder holds no file to tag.", *tally.warnings(), cure])
    )
    job = Job(recipe, layout)
    with nullcontext() if scheduler is None else connected(scheduler) as client:
        record = Record(layout.output / RECORD)
        work = (
            {name: record.stamps.get(layout.output_name(name)) for name in names}
            for names in batches(sizes)
        )
        done = map(job.tag, work) if client is None else on_cluster(client, job, work)
        results = chain.from_iterable(done)
        for result in tqdm(results, total=len(sizes), unit="file", leave=False, disable=None):
            tally.add(result)
            if result.outcome:
                record.add(layout.output_name(result.name), result.stamp, result.outcome.warnings)
            elif result.error:
                tqdm.write("\n".join(map(printable, result.error.split("\n"))), sys.stderr)
    remove_drafts(map(layout.target, sizes))
    tally.warn(_leftovers(layout, record, sizes))
    return tally


def _leftovers(layout: Layout, record: Record, names: Collection[str]) -> list[str]:
    others = record.stamps.keys() - set(map(layout.output_name, names))
    return [
        f'Warning: "{path}" is left from an earlier run, with another input or another --to.'
        for other in sorted(others)
        if (path := layout.output / other).exists()
    ]
