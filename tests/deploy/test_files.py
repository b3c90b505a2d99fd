"""The Dockerfile, the compose file and the config agree with each other and with the project."""

import os
import shutil
import subprocess
import tomllib

import pytest

from compose_file import ROOT, instructions, read_compose, yaml
from venue_process import run_pegboard


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not installed")
@pytest.mark.parametrize("variables", [{}, {"PEGBOARD_TAPE": "acme.csv --loop"}])
def test_compose_accepts_the_file_and_reads_the_commands_as_these_tests_do(variables, tmp_path):
    (tmp_path / "empty").touch()  # in place of a developer's own .env
    command = ["docker-compose", "--env-file", tmp_path / "empty", "config"]
    environment = {"PATH": os.environ["PATH"], **variables}
    theirs = yaml.safe_load(subprocess.check_output(command, cwd=ROOT, env=environment))
    for name, service in read_compose(variables)["services"].items():
        read = theirs["services"][name]["command"]
        assert (read if isinstance(read, str) else " ".join(read)) == service["command"]


def test_every_port_is_published_and_on_loopback_only():
    listen = tomllib.loads((ROOT / "configs" / "compose.toml").read_text())["listen"]
    ports = [address.removeprefix("0.0.0.0:") for address in listen.values()]
    services = read_compose({})["services"].values()
    published = [each for service in services for each in service.get("ports", ())]
    assert published == [f"127.0.0.1:{port}:{port}" for port in ports]


def test_the_health_check_survives_an_engine_that_splits_at_spaces():
    check = read_compose({})["services"]["venue"]["healthcheck"]["test"]
    assert " ".join(check).split() == check


def test_the_image_does_not_run_as_root():
    assert int(instructions("USER")[-1].partition(":")[0]) > 0


def test_the_build_context_has_what_the_wheel_needs_and_no_more():
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    packages = [*ROOT.glob("*/__init__.py"), *ROOT.glob("client/*/__init__.py")]
    needed = {each.parent.relative_to(ROOT).as_posix() for each in packages}
    needed |= {"LICENSE", "README.md", "pyproject.toml", "setup.py"}
    assert "*" in rules
    assert {rule[1:] for rule in rules if rule.startswith("!")} == needed


def test_the_tape_that_is_mounted_by_default_can_be_read():
    source = read_compose({})["services"]["market"]["volumes"][0].partition(":")[0]
    rows = run_pegboard("nbbo", ROOT / source / "acme.csv").stdout.splitlines()
    assert rows[1] == "2012-07-10T10:00:00,ACME,50.00,300,50.04,200"
