"""Fixtures for every test: real recordings, an isolated home, and seeded property tests."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.needs import REAL_DATA, lacking

settings.register_profile("gspviz", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("gspviz")


@pytest.fixture(scope="session", autouse=True)
def _never_touch_the_users_library(tmp_path_factory):
    os.environ["GSPVIZ_HOME"] = str(tmp_path_factory.mktemp("default-home"))


@pytest.fixture(scope="session")
def real_data() -> Path:
    """The folder of real recordings."""
    if not (REAL_DATA / "v1_responding.mat").is_file():
        lacking("no real recordings: see data/README.md, or set GSPVIZ_TEST_DATA")
    return REAL_DATA
