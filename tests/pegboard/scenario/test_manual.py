"""The manual's tables name all that there is, and nothing else."""

import re
import tomllib
from pathlib import Path

from exchange.messages.settings import Rules
from exchange.messages.wording import SENTENCES
from pegboard.config.market import FeesTable, RulesTable
from pegboard.scenario import expect_state, orders, script, setup

ROOT = Path(__file__).parents[3]
DOCS = ROOT / "docs"


def test_table_of_reason_codes():
    listed = re.findall(
        r"^\| `([A-Z_]+)` \|", (DOCS / "rules/reasons.md").read_text(), re.MULTILINE
    )
    paths = [*(ROOT / "gateway").rglob("*.py"), ROOT / "pegboard/explain/teller.py"]
    gateway = "".join(path.read_text() for path in paths)
    own = re.findall(r'(?:Unfit|Reason)\(\s*"([A-Z_]+)', gateway)
    assert sorted(listed) == sorted({key.partition(".")[0] for key in SENTENCES} | set(own))


def test_table_of_settings_gives_the_defaults_for_configs_and_scenarios():
    section = (DOCS / "configuration.md").read_text().split("## `[rules]`")[1].split("\n## ")[0]
    defaults = {}
    for keys, values in re.findall(r"^\| (`.*?) \| (.*?) \|", section, re.MULTILINE):
        defaults |= zip(re.findall(r"`(\w+)`", keys), values.split(", "), strict=True)
    fees = {f"{key}_fee" for key in FeesTable.model_fields}
    assert {key.removesuffix("_seconds") for key in defaults} | fees == set(setup.RULES)
    assert defaults.pop("crosses") == "as the rulebook has it"
    written = "\n".join(f"{key} = {text.strip('`')}" for key, text in defaults.items())
    assert RulesTable(**tomllib.loads(written)).rules() == Rules()


def test_every_word_of_the_format_is_described():
    quoted = " ".join(re.findall(r"`+([^`]+)`+", (DOCS / "scenarios.md").read_text()))
    tables = [
        script.VERBS, script.SUBJECTS, setup.STOCK, setup.OPTION, setup.SESSION, setup.LIMITS,
        orders.KINDS, orders.LIFETIMES, orders.ROUTINGS, orders.TERMS,
        expect_state.ORDER, expect_state.MARKET, expect_state.AUCTION, expect_state.OBLIGATION,
    ]  # fmt: skip
    assert {word for table in tables for word in table} <= set(re.findall(r"\w+", quoted))
