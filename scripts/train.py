"""Run `spacy train` with the config and the word lists that suit a converted corpus."""

from pathlib import Path
from typing import Annotated

import overrides
import typer
from running import run_script
from spacy.cli._util import import_code
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc
from spacy.util import load_config
from spacy.vocab import Vocab
from tasks import CONFIGS, OTHER_TASKS, check_task, corpus_file

from spacy_seqlab.cli import app as seqlab
from spacy_seqlab.evaluation.inputs import load_corpus


def train(
    folder: Path,
    source: Annotated[Path, typer.Option(help="The training file before conversion.")],
    task: str = "",
    lang: str = "en",
    config: str = "auto",
    entity_config: Annotated[
        Path, typer.Option(help="What auto picks for entities alone.")
    ] = CONFIGS / "ner.cfg",
    encoder: Annotated[str, typer.Option(help="Have auto pick this neural config.")] = "",
    spans_key: str = "chunks",
    gazetteers: str = "auto",
    unlabelled: str = "",
    code: str = "",
    steps: Annotated[int, typer.Option(min=0)] = 0,
    scheduler: str = "",
    checkpoints: str = "",
    tune: Annotated[bool, typer.Option(help="First search the settings on dev.spacy.")] = False,
) -> None:
    """Train on train.spacy and dev.spacy in FOLDER, and save the pipeline there."""
    check_task(task)
    corpus, dev = folder / "train.spacy", folder / "dev.spacy"
    docs = load_corpus(corpus, Vocab())
    if config != "auto":
        path = Path(config)
    else:
        path = neural_config(encoder) if encoder else choose_config(task, docs, entity_config)
    if not path.is_file():
        raise SystemExit(f"{config}: no such config. Set --vars.config to a .cfg file, or to auto.")
    print(f"Config: {path}")

    settings = {"paths.train": str(corpus), "paths.dev": str(dev)}
    settings |= overrides.language(path, lang, has_tags(docs))
    settings |= overrides.neural(path, task or ("entities" if has_entities(docs) else "tag"), steps)
    settings |= overrides.parts_of_speech(path) if task == "pos" else {}
    settings |= overrides.span_group(path, spans_key) if task == "chunks" else {}
    settings |= overrides.files(path, gazetteers, corpus_file(task, "train", source), unlabelled)
    long_run = overrides.long_run(path, scheduler, checkpoints)

    import_code(Path(code) if code else None)
    if tune:
        untuned, tuned = folder / "untuned.cfg", folder / "tuned.cfg"
        load_config(path, settings).to_disk(untuned, interpolate=False)
        arguments = ["tune", untuned, corpus, "--dev", dev, "--output", tuned]
        seqlab(list(map(str, arguments)), standalone_mode=False)
        path, settings = tuned, {}
        print(f"Config: {path}")
    # Scores must not outlive the pipeline that they describe.
    for name in ["scores.json", "report.html"]:
        (folder / name).unlink(missing_ok=True)
    spacy_train(path, folder, overrides=settings | long_run)


def has_tags(docs: list[Doc]) -> bool:
    return any(doc.has_annotation("TAG") or doc.has_annotation("POS") for doc in docs)


def has_entities(docs: list[Doc]) -> bool:
    return any(doc.ents for doc in docs)


def choose_config(task: str, docs: list[Doc], entity_config: Path) -> Path:
    # Records such as addresses have no tags for a chunker to read.
    if task == "entities" or (task == "chunks" and not has_tags(docs)):
        return entity_config
    if task in OTHER_TASKS:
        return OTHER_TASKS[task]
    if not task and has_entities(docs):
        return CONFIGS / "pipeline.cfg" if has_tags(docs) else entity_config
    if task or has_tags(docs):
        return CONFIGS / "tagger.cfg"
    raise SystemExit(
        "The training file has no tags and no entities to learn. Check it, or set --vars.task "
        f"to one of: {', '.join(OTHER_TASKS)}."
    )


def neural_config(encoder: str) -> Path:
    configs = {path.stem: path for path in sorted(CONFIGS.glob("neural/*.cfg"))}
    if encoder not in configs:
        raise SystemExit(
            f"{encoder}: no such encoder. Set --vars.encoder to one of: {', '.join(configs)}."
        )
    return configs[encoder]


if __name__ == "__main__":
    run_script(train)
