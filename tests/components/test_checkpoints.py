import pytest

from spacy_seqlab import SeqlabError
from spacy_seqlab.optimize import checkpoint
from spacy_seqlab.optimize.checkpoint import Checkpoint

CASES = {
    "crf": ("crf_ner", {"max_iterations": 8}),
    "owl-qn": ("crf_ner", {"max_iterations": 8, "c1": 0.1}),
    "patience": ("crf_ner", {"patience": 4}),
    "baum-welch": ("hmm_tagger", {}),
}


@pytest.fixture
def run(train, train_examples, sample_files, tmp_path):
    def run(factory="crf_ner", examples=train_examples[:20], folder=tmp_path, **model):
        settings = {"checkpoints": folder and str(folder), "dev": str(sample_files["dev"])}
        if factory == "hmm_tagger":
            settings["unlabelled"] = str(sample_files["train"])
        return train(examples, factory, initialize=settings, model=model).get_pipe(factory)

    return run


@pytest.mark.parametrize("case", CASES)
def test_training_resumes_to_the_very_same_model(case, run, monkeypatch, capsys):
    factory, model = CASES[case]
    write, written = Checkpoint.write, []

    def interrupted(self, progress, *arguments):
        write(self, progress, *arguments)
        written.append(len(progress.curve) - 1)
        if written == [1, 2]:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "_WORK_PER_WRITE", 0)
    monkeypatch.setattr(Checkpoint, "write", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(factory, **model)
    resumed = run(factory, **model)
    assert "resuming at iteration 2 " in capsys.readouterr().err
    assert written == list(range(1, len(resumed.model.curve_)))
    assert len(written) > 2
    assert resumed.to_bytes() == run(factory, folder=None, **model).to_bytes()
    assert resumed.to_bytes() == run(factory, **model).to_bytes()
    assert len(written) == len(resumed.model.curve_) - 1


def test_a_higher_limit_goes_on_and_a_lower_one_starts_afresh(run, capsys):
    run(max_iterations=4)
    for limit, said in [(7, "resuming at iteration 4 "), (3, "starts afresh")]:
        found = run(max_iterations=limit)
        assert said in capsys.readouterr().err
        assert found.to_bytes() == run(folder=None, max_iterations=limit).to_bytes()


def test_other_data_or_settings_never_resume(run, train_examples, tmp_path, capsys):
    relabelled = [example.copy() for example in train_examples[:20]]
    first = next(example.reference for example in relabelled if example.reference.ents)
    first.ents = first.ents[1:]
    run(max_iterations=2)
    for changes in [{"c2": 3.0}, {"examples": relabelled}, {"examples": train_examples[:20] * 2}]:
        run(max_iterations=2, **changes)
        assert "of other data or settings" in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 4


def test_a_damaged_checkpoint_is_named_and_kept(run, tmp_path):
    run(max_iterations=2)
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(SeqlabError, match=f"{file.name}.*cut short.*Delete this checkpoint"):
        run(max_iterations=2)
    assert file.exists()


def test_checkpoints_need_a_folder_and_a_model_that_writes_them(run):
    with pytest.raises(SeqlabError, match="not a folder"):
        run(folder=__file__)
    with pytest.warns(UserWarning, match="writes no checkpoints"):
        run(algorithm="ap", max_iterations=1)
