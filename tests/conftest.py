import os
import re
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import catalogue
import pytest
from hypothesis import HealthCheck, settings

# Seeded, and with no deadline, since a test's first example may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# spaCy scans every installed entry point at each look-up, which took a tenth of the tests' time.
catalogue.AVAILABLE_ENTRY_POINTS = SimpleNamespace(
    select=cache(catalogue.AVAILABLE_ENTRY_POINTS.select)
)


def pytest_runtest_setup(item):
    if item.get_closest_marker("corpora") and not os.environ.get("SEQLAB_CORPORA"):
        pytest.skip("set SEQLAB_CORPORA to the folder of real corpora")


@pytest.fixture(scope="session")
def corpora():
    return Path(os.environ["SEQLAB_CORPORA"]).resolve()


@pytest.fixture
def refused(capsys):
    """Expects a command to stop with this message on standard error."""

    @contextmanager
    def expect(pattern):
        with pytest.raises(SystemExit) as stop:
            yield
        assert stop.value.code == 1
        assert re.search(pattern, capsys.readouterr().err)

    return expect
