"""A tokenizer's subwords, spelled so that a space stands for the edge of a word.

Only the vocabulary is needed, never the tokenizer's own way of cutting, so its files are read as
plain data.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from spacy_seqlab.formats.embeddings.model_files import ModelFiles
from spacy_seqlab.formats.embeddings.words import is_lower_case

_RESERVED = re.compile(r"\[(unused\d+|[A-Z]{3,})\]|<[|/]?[^\W\d][\w|]*>|<0x..>|madeupword\d+")
_SUBWORD = re.compile(r" ?\S+ ?")

# Byte-level BPE writes a printable byte as itself, and the others as the characters from 256 on.
_PRINTABLE = [*range(0x21, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)]
_BYTES = dict(enumerate(sorted(set(range(256)) - set(_PRINTABLE)), start=256))


@dataclass(frozen=True)
class SubwordVocabulary:
    """Each subword's row in the model's table, commonest first, and how text is prepared."""

    ids: dict[str, int]
    lowercase: bool
    strip_accents: bool


def read_vocabulary(files: ModelFiles) -> SubwordVocabulary | None:
    """None if the model has no tokenizer's file that can be read."""
    try:
        tokenizer = files.json("tokenizer.json") or _from_older_files(files)
        return _vocabulary(tokenizer, files) if tokenizer else None
    except (KeyError, TypeError, AttributeError, UnicodeDecodeError):
        raise files.damaged("the tokenizer's file") from None


def _from_older_files(files: ModelFiles) -> dict[str, Any] | None:
    """As much of a tokenizer.json as is read here."""
    if path := files.find("vocab.txt"):
        pieces = path.read_text("utf-8-sig").removesuffix("\n").split("\n")
        ids = {piece: number for number, piece in enumerate(pieces)}
        settings = files.json("tokenizer_config.json") or {}
        normalizer = {
            "type": "BertNormalizer",
            "lowercase": settings.get("do_lower_case", is_lower_case(pieces)),
            "strip_accents": settings.get("strip_accents"),
        }
        # PhoBERT and its like have a file of this name too, with a count after each piece.
        prefix = None if " " in pieces[0] else "##"
        model = {"vocab": ids, "continuing_subword_prefix": prefix}
        return {"model": model, "normalizer": normalizer}
    if ids := files.json("vocab.json"):
        is_bytes = any(piece.startswith("Ġ") for piece in ids)
        return {"model": {"vocab": ids}, "decoder": {"type": "ByteLevel"} if is_bytes else None}
    return None


def _vocabulary(tokenizer: dict[str, Any], files: ModelFiles) -> SubwordVocabulary:
    pieces = tokenizer["model"]["vocab"]
    if isinstance(pieces, list):  # of a unigram model, each with its log-probability
        order = sorted(range(len(pieces)), key=lambda number: -pieces[number][1])
        numbered = [(pieces[number][0], number) for number in order]
    else:
        numbered = sorted(pieces.items(), key=lambda entry: entry[1])
    special = {own["content"] for own in tokenizer.get("added_tokens") or [] if own.get("special")}
    spell = _speller(tokenizer, [piece for piece, _ in numbered])
    if not spell:
        raise files.error(
            "its tokenizer is not WordPiece, byte-level BPE or SentencePiece",
            "Choose another model, such as FacebookAI/roberta-base",
        )
    ids: dict[str, int] = {}
    for piece, number in numbered:
        is_reserved = piece in special or _RESERVED.fullmatch(piece)
        if not is_reserved and _SUBWORD.fullmatch(subword := spell(piece)):
            ids.setdefault(subword, number)
    if not ids:
        raise files.damaged("the tokenizer's file")
    steps = {step["type"]: step for step in _steps(tokenizer.get("normalizer"))}
    bert = steps.get("BertNormalizer", {})
    # BERT strips accents whenever it lowers the case, unless it is told otherwise.
    strips = bert.get("lowercase") if bert.get("strip_accents") is None else bert["strip_accents"]
    lowers = bert.get("lowercase") or "Lowercase" in steps
    return SubwordVocabulary(ids, bool(lowers), bool(strips or "StripAccents" in steps))


def _speller(tokenizer: dict[str, Any], pieces: list[str]) -> Callable[[str], str] | None:
    model = tokenizer["model"]
    steps = _steps([tokenizer.get("pre_tokenizer"), tokenizer.get("decoder")])
    if prefix := model.get("continuing_subword_prefix"):
        return lambda piece: piece.removeprefix(prefix) if piece.startswith(prefix) else f" {piece}"
    if model.get("end_of_word_suffix"):
        return None
    if any(step["type"] == "ByteLevel" for step in steps):
        return _from_bytes
    if any(piece.startswith("▁") for piece in pieces):
        return lambda piece: piece.replace("▁", " ")
    return None


def _from_bytes(piece: str) -> str:
    """Empty if the piece holds only part of a character."""
    try:
        return piece.translate(_BYTES).encode("latin-1").decode()
    except UnicodeError:
        return ""


def _steps(part: Any) -> Iterator[dict[str, Any]]:
    """The steps of one part of a tokenizer, which may be a sequence of sequences."""
    if isinstance(part, dict):
        if "type" in part:
            yield part
        part = list(part.values())
    if isinstance(part, list):
        for inner in part:
            yield from _steps(inner)
