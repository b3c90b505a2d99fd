import logging
import os
from pathlib import Path

import pytest
import structlog

from pegboard.build import describe


def pytest_report_header():
    return describe()


@pytest.fixture(autouse=True)
def own_logging():
    """A command that runs in this process must not leave its log settings to later tests."""
    configure, handlers = structlog.configure, logging.root.handlers[:]

    def uncached(*processors, **settings):
        configure(*processors, **settings | {"cache_logger_on_first_use": False})

    structlog.configure = uncached
    yield
    structlog.configure = configure
    structlog.reset_defaults()
    logging.root.handlers = handlers


@pytest.fixture
def samples():
    """The folder of real tick files, which are other people's and not part of the project."""
    folder = os.environ.get("PEGBOARD_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("PEGBOARD_SAMPLES does not name a folder of samples")
    return Path(folder)
