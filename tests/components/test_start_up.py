import subprocess
import sys


def test_a_pipeline_that_only_tags_loads_no_reader_of_files():
    program = (
        "import sys, spacy; nlp = spacy.blank('en'); nlp.add_pipe('hmm_tagger'); "
        "nlp.add_pipe('crf_ner'); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "spacy_seqlab.components.token_task" in modules
    assert "spacy_seqlab.formats" not in modules
