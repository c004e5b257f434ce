import json

import pytest

from tests.support.clients import run_command
from tests.support.spreadsheets import as_csv, last_import, revisions
from weighbook.accounts.operations import find_user
from weighbook.app import create_app
from weighbook.core.settings import Settings
from weighbook.entries import verdicts
from weighbook.plant.models import Material
from weighbook.plant.operations import find
from weighbook_sync.states import Event

ROWS = [["日期", "货名", "净重"], ["2026-03-05", "纯碱", 1500], ["2026-03-05", "焦炭", "很多"]]


@pytest.fixture
def file(tmp_path):
    (made := tmp_path / "台账.xls").write_bytes(as_csv(ROWS, "gbk", "\t"))
    return made


@pytest.fixture
def bring(plant, command, file):
    return lambda *more: command(
        "import", file, "--kind", "receipt", "--enterprise", "plant", *more
    )


def test_the_first_admin_can_approve_what_was_imported_right_after_init(tmp_path, file):
    environment = {"WEIGHBOOK_DATA": str(tmp_path / "new"), "WEIGHBOOK_PASSWORD": "a long secret"}

    def run(line, *more):
        return run_command(*line.split(), *more, environment=environment)

    run("init --enterprise 新厂 --method lead-smelting --admin boss")
    ran = run("import --kind receipt --unit kg --create-missing --json", file)
    assert json.loads(ran.out) == {
        "imported": 1,
        "duplicates": 0,
        "rejected": [{"row": 3, "reason": "Net: “很多” cannot be read as a number."}],
        "net_t": "1.5",
    }
    with create_app(Settings(tmp_path / "new"), migrate=False).app_context():
        (revision,) = revisions()
        verdicts.decide(revision, Event.APPROVE, find_user("boss").id)
        assert (ran.code, revision.state) == (0, "approved")


def test_a_dry_run_changes_nothing(bring):
    ran = bring("--unit", "kg", "--create-missing", "--dry-run")
    assert "Would import: 1 (1.5 t)" in ran.out
    assert (revisions(), last_import(), find(Material, "plant", "纯碱")) == ([], None, None)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ((), "--unit"),
        (("--dry-run",), "--unit"),
        (("--unit", "t"), "--create-missing"),
        (("--unit", "stone"), "not a unit"),
        (("--unit", "t", "--column", "net=磅重"), "The header has no 磅重"),
        (("--set", "colour=red"), "NAME is one of"),
    ],
)
def test_a_failure_says_what_to_do(bring, options, advice):
    ran = bring(*options)
    assert (ran.code != 0, advice in ran.err, revisions()) == (True, True, [])


def test_a_column_and_a_missing_value_can_be_named(bring, file):
    file.write_text("日期,磅上的数\n2026-03-05,2", encoding="utf-8")
    assert bring("--column", "net=磅上的数", "--set", "material=焦炭", "--unit", "t").code == 0
    assert [(r.material_id, r.quantity) for r in revisions()] == [("coke", 2)]
