import logging

import pytest
import structlog


@pytest.fixture(autouse=True)
def usual_log():
    """The commands set the log up for their process, which here is the tests' own."""
    handlers = logging.root.handlers[:]
    yield
    structlog.reset_defaults()
    logging.root.handlers = handlers
