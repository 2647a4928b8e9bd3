make_hmm_tagger = make_crf_tagger = make_crf_ner = None
