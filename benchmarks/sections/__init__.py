"""One file a section. Its `jobs(bench)` names its jobs, and does no work until one is run."""

from benchmarks.bench import Bench, Job
from benchmarks.sections import (
    baum_welch,
    chunking,
    cluster,
    components,
    confidence,
    crf_layer,
    dialogue,
    embeddings,
    feature_lists,
    file_to_file,
    gradient,
    language_model,
    lists,
    morphology,
    nested,
    neural,
    optimiser,
    perceptron,
    raw_text,
    roles,
    scaling,
    segmentation,
    sentences,
    start_up,
    unlabelled,
    vectors,
)

SECTIONS = {
    "components": components.jobs,
    "file to file": file_to_file.jobs,
    "raw text": raw_text.jobs,
    "morphology": morphology.jobs,
    "embeddings": embeddings.jobs,
    "confidence": confidence.jobs,
    "chunking": chunking.jobs,
    "nested": nested.jobs,
    "segmentation": segmentation.jobs,
    "dialogue": dialogue.jobs,
    "roles": roles.jobs,
    "lists": lists.jobs,
    "feature lists": feature_lists.jobs,
    "language model": language_model.jobs,
    "Baum-Welch": baum_welch.jobs,
    "unlabelled": unlabelled.jobs,
    "sentences": sentences.jobs,
    "optimiser": optimiser.jobs,
    "perceptron": perceptron.jobs,
    "gradient": gradient.jobs,
    "scaling": scaling.jobs,
    "cluster": cluster.jobs,
    "start-up": start_up.jobs,
    "vectors": vectors.jobs,
    "neural": neural.jobs,
    "CRF layer": crf_layer.jobs,
}


def all_jobs(bench: Bench) -> list[Job]:
    return [
        Job(f"{section}: {job.name}", job.run)
        for section, jobs in SECTIONS.items()
        for job in jobs(bench)
    ]
