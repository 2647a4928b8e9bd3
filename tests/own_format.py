"""A user's file that adds a format, in each of the two ways, and a corpus in that format."""

_FORMAT = """
from spacy_seqlab import formats


class TwoLines:
    def recognises(self, file, options):
        return all(line.startswith(("words:", "tags:")) for line in file.head())

    def read(self, file, options, report):
        rows = [(line, text.split()[1:]) for line, text in file.numbered() if text.strip()]
        return [
            formats.Sentence(words, [line] * len(words), tags=tags)
            for (line, words), (_, tags) in zip(rows[::2], rows[1::2])
        ]

"""
REGISTERED = _FORMAT + 'formats.register_format("my-conll", TwoLines())'
ASSIGNED = _FORMAT + 'formats.FORMATS = {"my-conll": TwoLines(), **formats.FORMATS}'

CORPUS = "".join(f"words: Birds sing {n}\ntags: NNS VBP CD\n" for n in range(40))
TAGGED = "".join(f"Birds\tNNS\nsing\tVBP\n{n}\tCD\n\n" for n in range(40))
