"""Run `spacy train` with the config and the word lists that suit a converted corpus."""

import math
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer
from spacy.cli._util import import_code
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc
from spacy.util import get_lang_class, load_config
from spacy.vocab import Vocab

from spacy_seqlab.evaluation.inputs import load_corpus

CONFIGS = Path("configs")
SEGMENTER = "spacy_seqlab.Segmenter.v1"


def train(
    folder: Path,
    source: Annotated[Path, typer.Option(help="The training file before conversion.")],
    lang: str = "en",
    config: str = "auto",
    entity_config: Path = CONFIGS / "ner.cfg",
    task_config: Annotated[
        Path | None, typer.Option(help="What auto picks, in a task's workflow.")
    ] = None,
    spans_key: Annotated[str, typer.Option(help="The span group for crf_ner to learn.")] = "",
    gazetteers: str = "auto",
    code: str = "",
    unlabelled: str = "",
    find_unlabelled: Annotated[
        bool, typer.Option(help="Default to unlabelled.txt beside SOURCE.")
    ] = False,
    save_config: Annotated[
        Path | None, typer.Option(help="Save the config here, and do not train.")
    ] = None,
    task: str = "",
    steps: Annotated[int, typer.Option(min=0)] = 0,
) -> None:
    """Train on train.spacy and dev.spacy in FOLDER, and save the pipeline there."""
    corpus = folder / "train.spacy"
    docs = load_corpus(corpus, Vocab())
    if config != "auto":
        config_path = Path(config)
    elif task_config:
        # Records such as addresses have no tags for a chunker to read.
        config_path = entity_config if spans_key and not has_tags(docs) else task_config
    else:
        config_path = choose_config(corpus, docs, entity_config)
    if not config_path.is_file():
        raise SystemExit(f"{config}: no such config. Set --vars.config to a .cfg file, or to auto.")
    print(f"Config: {config_path}")
    overrides: dict[str, Any] = {
        "paths.train": str(corpus),
        "paths.dev": str(folder / "dev.spacy"),
        "nlp.lang": lang,
    }
    if load_config(config_path)["nlp"].get("tokenizer") == {"@tokenizers": "spacy.Tokenizer.v1"}:
        overrides["nlp.tokenizer"] = get_lang_class(lang).default_config["nlp"]["tokenizer"]
    overrides |= segmenter_overrides(config_path, lang, docs)
    overrides |= group_overrides(config_path, spans_key)
    if task_config and source == Path("corpus/train.conll") and gazetteers == "auto":
        # The task's own sample stands in for that file, and has no word lists.
        gazetteers = "none"
    overrides |= gazetteer_overrides(config_path, gazetteers, source)
    if "neural" in load_config(config_path)["nlp"]["pipeline"]:
        overrides |= neural_overrides(config_path, corpus, task, steps)
    if unlabelled or find_unlabelled:
        add_unlabelled(overrides, config_path, Path(unlabelled or source.parent / "unlabelled.txt"))
    if save_config:
        load_config(config_path, overrides).to_disk(save_config, interpolate=False)
        return
    import_code(Path(code) if code else None)
    # Scores must not outlive the pipeline that they describe.
    for name in ["scores.json", "report.html"]:
        (folder / name).unlink(missing_ok=True)
    spacy_train(config_path, folder, overrides=overrides)


def has_tags(docs: list[Doc]) -> bool:
    return any(doc.has_annotation("TAG") or doc.has_annotation("POS") for doc in docs)


def choose_config(corpus: Path, docs: list[Doc], entity_config: Path) -> Path:
    if any(doc.ents for doc in docs):
        return CONFIGS / "pipeline.cfg" if has_tags(docs) else entity_config
    if has_tags(docs):
        return CONFIGS / "tagger.cfg"
    raise SystemExit(
        f"{corpus}: no tags and no entities to learn. Check the training file, or run its "
        "task's workflow: chunks, segment, dialogue or roles."
    )


def segmenter_overrides(config_path: Path, lang: str, docs: list[Doc]) -> dict[str, Any]:
    """English, the default, gives way to the config's language. A tagger needs tags."""
    nlp = load_config(config_path)["nlp"]
    if nlp.get("tokenizer", {}).get("@tokenizers") != SEGMENTER:
        return {}
    return {
        "nlp.lang": nlp["lang"] if lang == "en" else lang,
        "nlp.pipeline": [
            name for name in nlp["pipeline"] if name != "hmm_tagger" or has_tags(docs)
        ],
    }


def group_overrides(config_path: Path, key: str) -> dict[str, Any]:
    """Have `crf_ner` learn a span group, and be judged by it."""
    if not key or "crf_ner" not in load_config(config_path)["nlp"]["pipeline"]:
        return {}
    unused = dict.fromkeys(["ents_f", "ents_p", "ents_r"])
    return {
        "components.crf_ner.spans_key": key,
        "training.score_weights": {f"spans_{key}_f": 1.0, **unused},
    }


def neural_overrides(config_path: Path, corpus: Path, task: str, steps: int) -> dict[str, Any]:
    config = load_config(config_path)
    if "spacy-transformers." in config.to_str() and not find_spec("spacy_transformers"):
        raise SystemExit(f'{config_path} needs an extra. Run: pip install ".[transformers]"')
    if not task:
        task = "entities" if any(doc.ents for doc in load_corpus(corpus, Vocab())) else "tag"
    factories = {"tag": "neural_tagger", "pos": "neural_tagger", "entities": "neural_ner"}
    if task not in factories:
        raise SystemExit(f"{task}: no such task. Set --vars.task to entities, tag or pos.")
    print(f"Task: {task}")
    overrides: dict[str, Any] = {"components.neural.factory": factories[task]}
    if task == "pos":
        overrides["components.neural.attribute"] = task
        overrides["training.score_weights"] = {"pos_acc": 1.0, "tag_acc": None}
    if steps:
        # spaCy keeps only the steps that it scores, so the last must be one of them.
        scorings = math.ceil(steps / config["training"]["eval_frequency"])
        overrides["training.eval_frequency"] = steps // scorings
        overrides["training.max_steps"] = steps // scorings * scorings
    return overrides


def gazetteer_overrides(config_path: Path, setting: str, source: Path) -> dict[str, Any]:
    """Add a folder's word lists to those that the config gives `crf_ner`."""
    if setting == "none":
        return {}
    folder = source.parent / "gazetteers" if setting == "auto" else Path(setting)
    lists = {path.stem: str(path) for path in sorted(folder.glob("*.txt"))}
    config = load_config(config_path)
    if not lists or "crf_ner" not in config["nlp"]["pipeline"]:
        if setting == "auto":
            return {}
        raise SystemExit(
            f"{folder}: word lists need *.txt files in this folder, and crf_ner in {config_path}. "
            "Name another folder, or leave --vars.gazetteers out."
        )
    print(f"Gazetteers: {', '.join(lists.values())}")
    components = config.get("initialize", {}).get("components", {})
    settings = components.setdefault("crf_ner", {})
    settings["gazetteers"] = lists | (settings.get("gazetteers") or {})
    return {"initialize.components": components}


def add_unlabelled(overrides: dict[str, Any], config_path: Path, text: Path) -> None:
    config = load_config(config_path)
    if "hmm_tagger" not in config["nlp"]["pipeline"]:
        raise SystemExit(
            f"{config_path} has no hmm_tagger to learn from unlabelled text. "
            "Train on a corpus with tags, or run `all` without --vars.unlabelled."
        )
    if not text.exists():
        raise SystemExit(f"{text}: no such file. Set --vars.unlabelled to a text or .spacy file.")
    print(f"Unlabelled text: {text}")
    written = config.get("initialize", {}).get("components", {})
    components = overrides.setdefault("initialize.components", written)
    components.setdefault("hmm_tagger", {})["unlabelled"] = str(text)


if __name__ == "__main__":
    typer.run(train)
