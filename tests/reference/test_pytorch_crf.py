import numpy as np
import pytest
from thinc.types import Ragged

from spacy_seqlab.models.neural.crf_layer import crf_layer

torch = pytest.importorskip("torch")
torchcrf = pytest.importorskip("torchcrf")


def as_ours(steps, starts, ends):
    return np.block([[steps, ends[:, None]], [starts, np.zeros(1, "f")]])


@pytest.mark.parametrize("n_labels", [2, 17, 50])
def test_loss_gradients_and_best_labels(n_labels):
    torch.manual_seed(n_labels)
    peer = torchcrf.CRF(n_labels, batch_first=True)
    weights = peer.transitions, peer.start_transitions, peer.end_transitions
    for weight in weights:
        torch.nn.init.normal_(weight)
    lengths = torch.tensor([30, 1, 2, 17, 30, 9])
    mask = torch.arange(30) < lengths[:, None]
    scores = torch.randn(*mask.shape, n_labels, requires_grad=True)
    gold = torch.randint(n_labels, mask.shape)
    expected = -peer(scores, gold, mask)
    expected.backward()

    layer = crf_layer(n_labels).initialize()
    layer.set_param("transitions", as_ours(*(weight.detach().numpy() for weight in weights)))
    labellings, backprop = layer.begin_update(
        Ragged(scores[mask].detach().numpy(), lengths.numpy())
    )
    loss, gradient = labellings.loss(gold[mask].numpy())
    assert loss == pytest.approx(expected.item(), rel=1e-5)
    assert backprop(gradient).data == pytest.approx(scores.grad[mask].numpy(), abs=1e-4)
    d_weights = as_ours(*(weight.grad.numpy() for weight in weights))
    assert layer.get_grad("transitions") == pytest.approx(d_weights, abs=1e-3)
    assert labellings.best().tolist() == np.concatenate(peer.decode(scores, mask)).tolist()
