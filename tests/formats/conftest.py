from dataclasses import dataclass

import pytest

from spacy_seqlab.formats import Options, read_corpus


@dataclass
class Reading:
    documents: list
    report: object

    def __getattr__(self, field):
        """One list for each sentence: `words`, `tags`, `entities` and so on."""
        return [getattr(s, field) for sentences in self.documents for s in sentences]

    @property
    def warnings(self):
        return "\n".join(self.report.warnings())


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "corpus.txt"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def read(save):
    return lambda content, **options: Reading(*read_corpus(save(content), Options(**options)))
