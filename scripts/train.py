"""Run `spacy train` with the config and the word lists that suit a converted corpus."""

import math
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer
from spacy.cli._util import import_code
from spacy.cli.train import train as spacy_train
from spacy.util import get_lang_class, load_config
from spacy.vocab import Vocab

from spacy_seqlab.evaluation.inputs import load_corpus

CONFIGS = Path("configs")


def train(
    folder: Path,
    source: Annotated[Path, typer.Option(help="The training file before conversion.")],
    lang: str = "en",
    config: str = "auto",
    entity_config: Path = CONFIGS / "ner.cfg",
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
    config_path = choose_config(corpus, entity_config) if config == "auto" else Path(config)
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


def choose_config(corpus: Path, entity_config: Path) -> Path:
    docs = load_corpus(corpus, Vocab())
    has_tags = any(doc.has_annotation("TAG") or doc.has_annotation("POS") for doc in docs)
    if any(doc.ents for doc in docs):
        return CONFIGS / "pipeline.cfg" if has_tags else entity_config
    if has_tags:
        return CONFIGS / "tagger.cfg"
    raise SystemExit(f"{corpus}: no tags and no entities to learn. Check the training file.")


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
