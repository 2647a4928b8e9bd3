import numpy as np
import pytest
from hmmlearn.hmm import CategoricalHMM

from spacy_seqlab import HMM

WORDS = list("abcdefg")


@pytest.mark.parametrize(("n_states", "n_sentences"), [(3, 40), (17, 40), (2, 3000)])
@pytest.mark.parametrize("prior", [0, 0.5])
def test_each_of_ten_iterations_equals_hmmlearn(n_states, n_sentences, prior):
    generator, states = np.random.default_rng(0), list(map(str, range(n_states)))
    lengths = generator.integers(1, 25, n_sentences)
    symbols = generator.choice(7, lengths.sum(), p=generator.dirichlet(np.full(7, 5)))
    sentences = [[WORDS[i] for i in part] for part in np.split(symbols, lengths.cumsum()[:-1])]
    priors = {f"{name}_prior": 1 + prior for name in ("startprob", "transmat", "emissionprob")}
    peer = CategoricalHMM(n_states, n_iter=1, init_params="", implementation="scaling", **priors)
    peer.startprob_ = generator.dirichlet(np.ones(n_states))
    peer.transmat_ = generator.dirichlet(np.ones(n_states), n_states)
    peer.emissionprob_ = generator.dirichlet(np.ones(7), n_states)

    def rows(table, keys):
        return {states[i]: dict(zip(keys, row, strict=True)) for i, row in enumerate(table)}

    start = dict(zip(states, peer.startprob_, strict=True))
    tables = start, rows(peer.transmat_, states), rows(peer.emissionprob_, WORDS)
    model, likelihoods = HMM.from_probabilities(*tables), []
    for _ in range(10):
        model.baum_welch(sentences, 1, prior=prior)
        peer.fit(symbols[:, None], lengths)
        likelihoods.append(peer.score(symbols[:, None], lengths))
        np.testing.assert_allclose(list(model.start_.values()), peer.startprob_, rtol=1e-8)
        for ours, theirs in [
            (model.transitions_, peer.transmat_),
            (model.emissions_, peer.emissionprob_),
        ]:
            np.testing.assert_allclose([list(row.values()) for row in ours.values()], theirs, 1e-8)
    curve = HMM.from_probabilities(*tables).baum_welch(sentences, prior=prior).curve_
    np.testing.assert_allclose([point["log_likelihood"] for point in curve[1:]], likelihoods, 1e-11)
    assert (np.diff([point["objective"] for point in curve]) > 0).all()
