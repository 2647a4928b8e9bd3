"""The language and the untrained pipeline of a config file."""

from configparser import Error as ConfigSyntaxError
from pathlib import Path

from spacy.language import Language
from spacy.util import load_config
from spacy.vocab import Vocab

from spacy_seqlab.errors import SeqlabError
from spacy_seqlab.evaluation.contestants import from_config


def language_of(path: Path) -> str:
    try:
        return str(load_config(path, interpolate=True)["nlp"]["lang"] or "xx")
    except (ValueError, KeyError, ConfigSyntaxError) as error:
        raise SeqlabError(
            f"{path}: not a config that can be used. Start from one in configs/.\n{error}"
        ) from None


def pipeline_of(path: Path, vocab: Vocab) -> Language:
    """Without its dev corpus, which would otherwise be scored, or missed, in every fit."""
    nlp = from_config(path, vocab)
    for settings in nlp.config["initialize"]["components"].values():
        settings.pop("dev", None)
    return nlp
