"""From one labelled file to a trained, calibrated and scored pipeline."""

import sys
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from spacy.language import Language

from spacy_seqlab.errors import require
from spacy_seqlab.files import json_bytes
from spacy_seqlab.formats import Options
from spacy_seqlab.formats.groups import CHUNKS
from spacy_seqlab.schemes import ALL_SPANS
from spacy_seqlab.workflows.configs import language_of
from spacy_seqlab.workflows.corpora import Corpus, copy_entities_to_group, read_labelled, vocab_of
from spacy_seqlab.workflows.loading import run_code
from spacy_seqlab.workflows.tag.passages import TRAINING_DOCUMENTS, describe_documents
from spacy_seqlab.workflows.train.config import (
    CONFIGS,
    MORPHOLOGY,
    Choices,
    FilePath,
    check_task,
    config_file,
    has_entities,
    has_morphology,
    has_tags,
    usual_config,
)
from spacy_seqlab.workflows.train.output import (
    REPORT,
    SCORES,
    check_output,
    replacing,
    with_requirement,
)
from spacy_seqlab.workflows.train.run import train_and_score
from spacy_seqlab.workflows.train.summary import summary
from spacy_seqlab.workflows.train.tokenizing import add_token_cuts


def train(
    corpus: FilePath,
    output: FilePath | None = None,
    *,
    lang: str | None = None,
    dev: FilePath | None = None,
    test: FilePath | None = None,
    task: str | None = None,
    config: FilePath | None = None,
    embeddings: FilePath | None = None,
    gazetteers: FilePath | Mapping[str, Any] | None = None,
    clusters: FilePath | None = None,
    dictionary: FilePath | None = None,
    unlabelled: FilePath | None = None,
    tune: bool = False,
    steps: int = 0,
    scheduler: str | None = None,
    checkpoints: FilePath | None = None,
    code: FilePath | None = None,
    seed: int = 0,
    **reading: Any,
) -> Language:
    """Train a pipeline on a labelled file, print how good it is, and return it.

    Args:
        corpus: A file or a folder that `seqlab convert` reads, or one that it wrote.
        output: A folder for the pipeline, `scores.json` and `report.html`. With none, nothing
            is saved.
        lang: spaCy's code for the language. By default "xx", or that of your own config.
        dev: Labelled data to calibrate and tune on. With no `test`, it gives the score too.
        test: Labelled data to score on. With neither, a part of `corpus` is held out for the
            score, and the pipeline is then trained on the whole.
        task: "entities", "tag" or "pos" to learn that alone, or "chunks", "segmentation",
            "dialogue" or "roles". By default, whichever of tags, features, lemmas and entities the
            corpus has.
        config: A config file, or the name of a shipped one, such as "crf_tagger" or "cnn".
        embeddings: A model's name on the Hugging Face hub or its folder, a file of word2vec, GloVe
            or fastText text vectors, or a spaCy pipeline with vectors.
        gazetteers: A word list, a folder of `*.txt` word lists, or a dict from names to lists.
        clusters: A file of word clusters.
        dictionary: A table of forms with their lemmas, tags or features, for a treebank.
        unlabelled: A text or `.spacy` file for `hmm_tagger` to learn from too.
        tune: Whether to search the CRF's settings first, on `dev` or by cross-validation.
        steps: The most updates of a neural config. With 0, the config decides.
        scheduler: The address of a Dask scheduler to train on, or "local".
        checkpoints: A folder where long training saves its progress, and from which it resumes.
        code: A Python file that registers functions which the config uses.
        seed: Decides which part of `corpus` is held out.
        **reading: The options of `seqlab convert`, such as `columns` and `encoding`.
    """
    unknown = sorted(reading.keys() - {field.name for field in fields(Options)})
    require(not unknown, f"train has no option {', '.join(unknown)}. See help(spacy_seqlab.train).")
    task = task or ("chunks" if reading.get("spans_key") else "")
    check_task(task)
    folder = None if output is None else Path(output)
    if folder:
        check_output(folder)
    run_code(code)
    path = config_file(config) if config else None
    lang = lang or language_of(path if path and not path.is_relative_to(CONFIGS) else None)
    options = Options(lang=lang, **reading)

    vocab = vocab_of(lang)
    training = read_labelled(Path(corpus), vocab, options, task)
    if training.summary:
        print(training.summary, file=sys.stderr)
    task = task or ("" if path else _only_task(training))
    of_entities = task in ("", "entities") and has_entities(training.docs)
    dev_set, test_set = (
        read_labelled(Path(f), vocab, options, task, of_entities) if f else None
        for f in (dev, test)
    )
    nests = any(ALL_SPANS in doc.spans for doc in training.docs)
    for part in filter(None, [training, dev_set, test_set] if nests or task == "chunks" else []):
        key = options.spans_key or CHUNKS if task == "chunks" else ALL_SPANS
        copy_entities_to_group(part.docs, key)

    choices = Choices(lang, task, options.spans_key, gazetteers, clusters, unlabelled)
    choices = replace(choices, steps=steps, scheduler=scheduler, checkpoints=checkpoints)
    choices.dictionary, choices.embeddings = dictionary, embeddings
    if not (path or task) and _learns_morphology(training, choices):
        path, choices.adds_entities = MORPHOLOGY, has_entities(training.docs)
    # An HMM reads no features and has nothing to tune. Embeddings bring a tagger of their own.
    wants_crf = (gazetteers or clusters or tune) and not (unlabelled or embeddings)
    path = path or usual_config(task, training.docs, "crf_tagger" if wants_crf else "tagger")
    chosen = choices.applied_to(path, training.docs)
    parts = (part.docs for part in (training, dev_set, test_set) if part)
    if path.is_relative_to(CONFIGS) and (kinds := add_token_cuts(chosen, *parts)):
        print(f"To fit the spans, tokens are also cut at: {', '.join(kinds)}", file=sys.stderr)
    with TemporaryDirectory() as scratch:
        nlp, result = train_and_score(
            chosen, training, dev_set, test_set, tune, seed, Path(scratch)
        )
    nlp.meta = with_requirement(nlp.meta)
    nlp.meta[TRAINING_DOCUMENTS] = describe_documents(doc.text for doc in training.docs)

    if folder:
        with replacing(folder) as draft:
            nlp.to_disk(draft)
            (draft / SCORES).write_bytes(json_bytes(result.scores))
            (draft / REPORT).write_bytes(result.page.encode())
    print(summary(nlp, training, result.headlines, result.basis, folder, result.choices))
    return nlp


def _learns_morphology(corpus: Corpus, choices: Choices) -> bool:
    """An option that only the plain taggers take wins, as the user asked for it by name."""
    if not has_morphology(corpus.docs):
        return False
    unmet = [f"--{name}" for name in ("scheduler", "unlabelled") if getattr(choices, name)]
    if unmet:
        print(
            f"Warning: features and lemmas are not learned with {' or '.join(unmet)}. "
            "To learn them, leave that out.",
            file=sys.stderr,
        )
    return not unmet


def _only_task(corpus: Corpus) -> str:
    """The task of a corpus that has neither tags nor entities."""
    if has_tags(corpus.docs) or has_entities(corpus.docs):
        return ""
    if corpus.format == "words":
        return "segmentation"
    groups = {key for doc in corpus.docs for key in doc.spans}
    return "dialogue" if "acts" in groups else "chunks" if CHUNKS in groups else ""
