import sys

from spacy_seqlab.optimize import progress


def train(monkeypatch, seconds_an_iteration):
    now = 0
    monkeypatch.setattr(progress, "monotonic", lambda: now)
    with progress.show_progress("ner", 2000) as report:
        for iteration in range(1, 1001):
            now += seconds_an_iteration
            report(iteration, {"objective": 1000 / iteration})


def test_a_log_gets_one_line_for_a_short_training(monkeypatch, capsys):
    train(monkeypatch, 0.002)
    assert capsys.readouterr().err == "ner: finished at iteration 1000/2000 (2.0 s), objective=1\n"


def test_a_log_gets_a_few_lines_for_an_hour(monkeypatch, capsys):
    train(monkeypatch, 3.6)
    log = capsys.readouterr().err
    assert log.count("\n") == 8
    assert "\r" not in log


def test_a_terminal_gets_a_bar_alone(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    train(monkeypatch, 3.6)
    shown = capsys.readouterr().err
    assert "\rner: 100%" in shown
    assert "iteration" not in shown
