import numpy as np
import pytest
from thinc.api import fix_random_seed

from spacy_seqlab import SeqlabError
from spacy_seqlab.models.neural.gru import gru_encoder
from spacy_seqlab.models.neural.lstm import lstm_encoder

WIDTH = 4


@pytest.fixture(params=[lstm_encoder, gru_encoder])
def encoder(request):
    return request.param


def started(encoder, depth, bidirectional):
    fix_random_seed(0)
    return encoder(WIDTH, depth, bidirectional).initialize()


def sequences(seed):
    random = np.random.default_rng(seed)
    return [random.normal(size=(length, WIDTH)).astype("f") for length in (0, 3, 1, 0, 5, 0)]


def textbook_lstm(layer, inputs):
    W, U, b = map(layer.get_param, "WUb")
    states, cell = [np.zeros(U.shape[1])], 0
    for row in inputs:
        *sums, candidate = np.split(W @ row + U @ states[-1] + b, 4)
        admit, keep, show = 1 / (1 + np.exp(-np.array(sums)))
        cell = keep * cell + admit * np.tanh(candidate)
        states.append(show * np.tanh(cell))
    return np.array(states)[1:]


def textbook_gru(layer, inputs):
    W, U, b = (np.split(layer.get_param(name), 3) for name in "WUb")
    states = [np.zeros(len(b[0]))]
    for row in inputs:
        state = states[-1]
        reset, keep = (1 / (1 + np.exp(-(W[i] @ row + U[i] @ state + b[i]))) for i in (0, 1))
        candidate = np.tanh(W[2] @ row + reset * (U[2] @ state) + b[2])
        states.append(keep * state + (1 - keep) * candidate)
    return np.array(states)[1:]


@pytest.mark.parametrize(
    ("encoder", "by_the_textbook"), [(lstm_encoder, textbook_lstm), (gru_encoder, textbook_gru)]
)
def test_each_sequence_is_read_alone_from_both_ends(encoder, by_the_textbook):
    model, X = started(encoder, 1, True), sequences(0)
    onward, back = (layer for layer in model.walk() if layer.param_names)
    for inputs, found in zip(X, model.predict(X), strict=True):
        sides = by_the_textbook(onward, inputs), by_the_textbook(back, inputs[::-1])[::-1]
        assert found == pytest.approx(np.hstack(sides), abs=1e-5)


@pytest.mark.parametrize(("depth", "bidirectional"), [(1, False), (2, True)])
def test_gradients_equal_finite_differences(encoder, depth, bidirectional):
    model, X, dY = started(encoder, depth, bidirectional), sequences(0), sequences(1)
    dX = model.begin_update(X)[1](dY)
    pairs = list(zip(X, dX, strict=True))
    for layer in model.walk():
        pairs += [(layer.get_param(name), layer.get_grad(name)) for name in layer.param_names]

    def loss_at(values, place, value):
        values[place] = value
        return np.vdot(np.vstack(model.predict(X)), np.vstack(dY))

    for values, gradient in pairs:
        for place, value in np.ndenumerate(values.copy()):
            rise = loss_at(values, place, value + 0.01) - loss_at(values, place, value - 0.01)
            values[place] = value
            assert gradient[place] == pytest.approx(rise / 0.02, abs=5e-4)


@pytest.mark.parametrize(("width", "depth"), [(5, 1), (0, 1), (4, 0)])
def test_impossible_sizes_are_refused(encoder, width, depth):
    with pytest.raises(SeqlabError, match=f"width {width} and depth {depth}"):
        encoder(width, depth, True)
