"""What project.yml's variables change in a config, as overrides for `spacy train`."""

import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from spacy.util import get_lang_class, load_config

Overrides = dict[str, Any]

TAGGERS = {"hmm_tagger", "crf_tagger", "seqlab_tagger", "neural"}


def language(path: Path, lang: str, has_tags: bool) -> Overrides:
    nlp = load_config(path)["nlp"]
    tokenizer = nlp.get("tokenizer", {})
    if tokenizer.get("@tokenizers") == "spacy_seqlab.Segmenter.v1":
        return {
            # English, the default, gives way to the config's language.
            "nlp.lang": nlp["lang"] if lang == "en" else lang,
            "nlp.pipeline": [name for name in nlp["pipeline"] if name != "hmm_tagger" or has_tags],
        }
    if tokenizer == {"@tokenizers": "spacy.Tokenizer.v1"}:
        own = get_lang_class(lang).default_config["nlp"]["tokenizer"]
        return {"nlp.lang": lang, "nlp.tokenizer": own}
    return {"nlp.lang": lang}


def neural(path: Path, task: str, steps: int) -> Overrides:
    config = load_config(path)
    if "neural" not in config["nlp"]["pipeline"]:
        return {}
    if "spacy-transformers." in config.to_str() and not find_spec("spacy_transformers"):
        raise SystemExit(f'{path} needs an extra. Run: pip install ".[transformers]"')
    factories = {"tag": "neural_tagger", "pos": "neural_tagger", "entities": "neural_ner"}
    if task not in factories:
        raise SystemExit(f"{path} cannot learn {task}. Set --vars.task to entities, tag or pos.")
    print(f"Task: {task}")
    overrides: Overrides = {"components.neural.factory": factories[task]}
    if steps:
        # spaCy keeps only the steps that it scores, so the last must be one of them.
        scorings = math.ceil(steps / config["training"]["eval_frequency"])
        overrides["training.eval_frequency"] = steps // scorings
        overrides["training.max_steps"] = steps // scorings * scorings
    return overrides


def parts_of_speech(path: Path) -> Overrides:
    """Have the tagger learn `token.pos_` alone, and be judged by it."""
    taggers = TAGGERS.intersection(load_config(path)["nlp"]["pipeline"])
    if not taggers:
        return {}
    overrides: Overrides = {f"components.{name}.attribute": "pos" for name in taggers}
    return overrides | {"training.score_weights": {"pos_acc": 1.0, "tag_acc": None}}


def span_group(path: Path, key: str) -> Overrides:
    """Have `crf_ner` learn a span group, and be judged by it."""
    if "crf_ner" not in load_config(path)["nlp"]["pipeline"]:
        return {}
    unused = dict.fromkeys(["ents_f", "ents_p", "ents_r"])
    return {
        "components.crf_ner.spans_key": key,
        "training.score_weights": {f"spans_{key}_f": 1.0, **unused},
    }


def files(path: Path, gazetteers: str, source: Path, unlabelled: str) -> Overrides:
    """Give `crf_ner` a folder's word lists beside its own, and `hmm_tagger` unlabelled text."""
    config = load_config(path)
    pipeline = config["nlp"]["pipeline"]
    written = config.get("initialize", {}).get("components", {})
    added: dict[str, Overrides] = {}
    lists = _word_lists(path, pipeline, gazetteers, source)
    if lists:
        print(f"Gazetteers: {', '.join(lists.values())}")
        own = written.get("crf_ner", {}).get("gazetteers") or {}
        added["crf_ner"] = {"gazetteers": lists | own}
    if unlabelled:
        if "hmm_tagger" not in pipeline:
            raise SystemExit(
                f"{path} has no hmm_tagger to learn from unlabelled text. "
                "Train on a corpus with tags, or leave --vars.unlabelled out."
            )
        if not Path(unlabelled).exists():
            raise SystemExit(
                f"{unlabelled}: no such file. Set --vars.unlabelled to a text or .spacy file."
            )
        print(f"Unlabelled text: {unlabelled}")
        added["hmm_tagger"] = {"unlabelled": unlabelled}
    return _merged("initialize.components", written, added)


def _merged(section: str, written: dict[str, Any], added: dict[str, Overrides]) -> Overrides:
    """Setting by setting, since spaCy makes text of a `${variable}` inside an overridden block."""
    if added and not written:
        return {section: added}
    overrides: Overrides = {}
    for name, settings in added.items():
        if name in written:
            overrides |= {f"{section}.{name}.{key}": value for key, value in settings.items()}
        else:
            overrides[f"{section}.{name}"] = settings
    return overrides


def _word_lists(path: Path, pipeline: list[str], setting: str, source: Path) -> dict[str, str]:
    if setting == "none":
        return {}
    folder = source.parent / "gazetteers" if setting == "auto" else Path(setting)
    lists = {file.stem: str(file) for file in sorted(folder.glob("*.txt"))}
    if lists and "crf_ner" in pipeline:
        return lists
    if setting == "auto":
        return {}
    raise SystemExit(
        f"{folder}: word lists need *.txt files in this folder, and crf_ner in {path}. "
        "Name another folder, or leave --vars.gazetteers out."
    )


def long_run(path: Path, scheduler: str, checkpoints: str) -> Overrides:
    """The cluster and the folder of checkpoints, for a config that passes them on."""
    config = load_config(path)
    overrides: Overrides = {}
    for section, key, value in [
        ("system", "scheduler", scheduler),
        ("paths", "checkpoints", checkpoints),
    ]:
        if not value:
            continue
        if key not in config.get(section, {}):
            raise SystemExit(
                f"{path} has no setting {section}.{key}. "
                f"Leave --vars.{key} out, or add the setting as configs/ner.cfg does."
            )
        overrides[f"{section}.{key}"] = value
    return overrides
