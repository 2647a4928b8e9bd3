"""Config files, and the untrained pipelines that they describe."""

from collections.abc import Iterator
from configparser import Error as ConfigSyntaxError
from contextlib import contextmanager
from pathlib import Path

from spacy.language import Language
from spacy.util import load_config, load_model_from_config
from spacy.vocab import Vocab
from thinc.api import Config

from spacy_seqlab.components.fitted import FittedComponent
from spacy_seqlab.errors import SeqlabError, require

# A wheel has the configs inside the package, and a clone has them beside it.
_PACKAGE = Path(__file__).resolve().parents[1]
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def read_config(path: Path) -> Config:
    """With its `${variables}` as they are written."""
    with _blaming(str(path)):
        config = load_config(path)
        config["nlp"]["lang"] = config["nlp"]["lang"] or "xx"
        config["nlp"].setdefault("pipeline", [])
        return config


def language_of(path: Path | None) -> str:
    """That of a config file, or with none "xx" for any language."""
    if path is None:
        return "xx"
    with _blaming(str(path)):
        return str(read_config(path).interpolate()["nlp"]["lang"] or "xx")


def build(config: Config, vocab: Vocab, source: str = "The config") -> Language:
    with _blaming(source):
        return load_model_from_config(config.copy(), vocab=vocab, auto_fill=True)


def from_config(path: Path, vocab: Vocab) -> Language:
    """A pipeline that `initialize` trains, in the vocabulary's language."""
    config = read_config(path)
    config["nlp"]["lang"] = vocab.lang
    nlp = build(config, vocab, str(path))
    for name, component in nlp.pipeline:
        # Those learn in `spacy train`'s loop, and would be scored with random weights.
        require(
            isinstance(component, FittedComponent) or not getattr(component, "is_trainable", False),
            f"{path}: {name} is not a component of spacy-seqlab, so it cannot be trained here. "
            "Use `spacy train`, then `seqlab evaluate`.",
        )
    return nlp


def without_dev(nlp: Language) -> Language:
    """Its dev corpus would otherwise be scored, or missed, in every fit."""
    for settings in nlp.config["initialize"]["components"].values():
        settings.pop("dev", None)
    return nlp


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    try:
        yield
    except SeqlabError:
        raise
    except ImportError as error:
        raise SeqlabError(
            f"{source} needs a library that is not installed. Install it, or use --lang xx if "
            f"it is for the language's tokenizer.\n{error}"
        ) from None
    except (ValueError, KeyError, ConfigSyntaxError) as error:
        raise SeqlabError(
            f"{source}: not a config that can be used. Start from one in configs/, and pass "
            f"--code if it names functions of your own.\n{error}"
        ) from None
