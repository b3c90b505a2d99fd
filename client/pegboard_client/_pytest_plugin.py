"""The fixtures. Every pytest run loads this module, so it imports the rest only when asked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pegboard_client._testing.certification import Certification
    from pegboard_client._testing.venue import PrivateVenue


@pytest.fixture
def pegboard_config() -> str | Path:
    """The config of the `pegboard` fixture's venue. Override it with TOML text or a Path."""
    return (Path(__file__).with_name("_testing") / "venue.toml").read_text("utf-8")


@pytest.fixture
def pegboard(
    pegboard_config: str | Path,
    request: pytest.FixtureRequest,
    tmp_path_factory: pytest.TempPathFactory,
) -> Iterator[PrivateVenue]:
    """A Pegboard venue for this test alone: free ports, a still clock and a counterparty."""
    from pegboard_client._testing.evidence import shown_on_failure
    from pegboard_client._testing.process import running
    from pegboard_client._testing.venue import PrivateVenue

    with running(pegboard_config, tmp_path_factory.mktemp("pegboard")) as process:
        venue = PrivateVenue(process.addresses, process.token, process.data_dir)
        with shown_on_failure(request.config, venue, process):
            yield venue


@pytest.fixture
def pegboard_certify(
    pegboard_config: str | Path, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[Callable[..., Certification]]:
    """Starts `pegboard certify` on free ports. Connect your client, and call the result's wait."""
    from contextlib import ExitStack

    from pegboard_client._testing.certification import certifying

    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            certifying(pegboard_config, tmp_path_factory.mktemp("certify"), *arguments, **options)
        )
