"""The default features, as config blocks, chosen on dev sets in English, Spanish and Chinese."""

from typing import Any

Block = dict[str, Any]


def _extractor(name: str, window: list[int], **settings: Any) -> Block:
    return {"@misc": f"spacy_seqlab.{name}.v1", "window": window, **settings}


_LAYOUT: Block = {
    "breaks": _extractor("Layout", [-1, 0, 1], parts=["before", "after"]),
    "breaks_and_word": _extractor("Layout", [-1, 0], parts=["before", "after", "lower"]),
    "breaks_and_case": _extractor("Layout", [-1, 0], parts=["before", "after", "capitals"]),
    "line_length": _extractor("Layout", [-1, 0], parts=["before", "line_length"]),
}
_SHARED: Block = {
    **_LAYOUT,
    "word": _extractor("Word", [0]),
    "lower": _extractor("Word", [-2, -1, 0, 1, 2], lower=True),
    "shape": _extractor("Shape", [0]),
    "short_shape": _extractor("Shape", [-2, -1, 0, 1, 2], short=True),
    "orthography": _extractor("Orthography", [-1, 0, 1]),
    "pairs": _extractor("WordPairs", [-1, 0]),
    "gazetteers": _extractor("Gazetteers", [-1, 0, 1]),
    "clusters": _extractor("Clusters", [-1, 0, 1], prefixes=[4, 6, 10]),
}
NER_FEATURES: Block = {
    **_SHARED,
    "affixes": _extractor("Affixes", [0], prefixes=[1, 2, 3, 4, 5, 6], suffixes=[1, 2, 3, 4, 5, 6]),
    "near_suffixes": _extractor("Affixes", [-1, 1], prefixes=[], suffixes=[2, 3]),
    "casing": _extractor("Casing", [0]),
    "three_shapes": _extractor("Runs", [-2, -1, 0], parts=["short_shape"] * 3),
    "line_start": _extractor("Layout", [0], parts=["line_start"]),
    "previous_line": _extractor("Layout", [0], parts=["previous_line"]),
    "line_number": _extractor("Layout", [0], parts=["line_number"]),
}
TAGGER_FEATURES: Block = {
    **_SHARED,
    "affixes": _extractor("Affixes", [0], prefixes=[1, 2, 3, 4], suffixes=[1, 2, 3, 4, 5, 6]),
    "ending": _extractor("Affixes", [], prefixes=[], suffixes=[2]),
    "three_shapes": _extractor("Runs", [-1], parts=["short_shape"] * 3),
    "word_then_ending": _extractor("Runs", [-1, 0], parts=["lower", "ending"]),
    "ending_then_word": _extractor("Runs", [-1, 0], parts=["ending", "lower"]),
    "word_then_shape": _extractor("Runs", [-1, 0], parts=["lower", "short_shape"]),
    "shape_then_word": _extractor("Runs", [-1, 0], parts=["short_shape", "lower"]),
}
MORPHOLOGY_FEATURES: Block = {
    **_SHARED,
    "affixes": _extractor("Affixes", [0], prefixes=[1, 2, 3], suffixes=[1, 2, 3, 4]),
    **{
        name: TAGGER_FEATURES[name]
        for name in ["ending", "three_shapes", "word_then_ending", "ending_then_word"]
    },
}
SPLITTER_FEATURES: Block = {
    **_LAYOUT,
    "lower": _extractor("Word", [-3, -2, -1, 0, 1, 2], lower=True),
    "word": _extractor("Word", [-1, 0]),
    "short_shape": _extractor("Shape", [-3, -2, -1, 0, 1, 2], short=True),
    "shape": _extractor("Shape", [-2, -1, 0]),
    "affixes": _extractor("Affixes", [-1, 0], prefixes=[1], suffixes=[1, 2, 3]),
    "casing": _extractor("Casing", [0]),
    "pairs": _extractor("WordPairs", [-2, -1, 0]),
    "spacing": _extractor("Runs", [-1, 0], parts=["spacing"] * 2),
    "word_then_spacing": _extractor("Runs", [-1], parts=["lower", "spacing"]),
    "word_then_shape": _extractor("Runs", [-2, -1], parts=["lower", "short_shape"]),
    "shape_then_word": _extractor("Runs", [-2, -1], parts=["short_shape", "lower"]),
    "three_shapes": _extractor("Runs", [-3, -2, -1], parts=["short_shape"] * 3),
}

# What `use_tags` adds: for each number of tags in a row, the offsets at which they start.
TAG_WINDOWS = {1: [-2, -1, 0, 1, 2], 2: [-2, -1, 0, 1], 3: [-2, -1, 0]}
