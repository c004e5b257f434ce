"""`verify` is here, and not with the checks of an installation, because it also reads packs."""

import sys
from collections.abc import Collection
from pathlib import Path

import click

from weighbook.accounts.operations import enterprises, named_enterprise
from weighbook.core.console import data_option, enterprise_option, language_option, opened
from weighbook.core.i18n import both
from weighbook.integrity import installation
from weighbook.integrity.findings import Findings
from weighbook.pack.terminal import Head, Terminal
from weighbook_sync.digests import Cursor


@click.command()
@data_option
@enterprise_option
@click.option(
    "--head",
    "heads",
    type=Head(),
    multiple=True,
    help="The chain's head as a ledger on file prints it. Give it once for each ledger.",
)
@language_option
def verify(
    data: Path, enterprise_name: str | None, heads: tuple[Cursor, ...], language: str
) -> None:
    """Check the log, and the entries, set-up data, closes and photos against it."""
    terminal = Terminal(language)
    findings = Findings(terminal.say, terminal.progress)
    passed = _verify_installation(data, enterprise_name, heads, findings)
    for head in heads:
        if head in passed:
            terminal.say(both("The log passes through the head %(head)s.", head=str(head)))
        else:
            problem = both(
                "The log does not pass through the head %(head)s: it was rewritten or cut short "
                "since that ledger was printed, or the ledger is of another log.",
                head=str(head),
            )
            findings.add(problem)
    if findings.count:
        terminal.say(both("FAILED. Problems found: %(count)s", count=findings.count))
        sys.exit(1)
    terminal.say(both("OK. Everything agrees with the log."))


def _verify_installation(
    data: Path, enterprise_name: str | None, heads: Collection[Cursor], findings: Findings
) -> set[Cursor]:
    passed: set[Cursor] = set()
    with opened(data):
        chosen = (not enterprise_name and enterprises()) or [named_enterprise(enterprise_name)]
        for enterprise_id, name in [(enterprise.id, enterprise.name) for enterprise in chosen]:
            findings.say(both("Checking %(name)s", name=name))
            checked = installation.check(enterprise_id, findings, heads)
            passed |= checked.passed
            summary = both(
                "Revisions of entries: {revisions}. Photos and files: {files}. Closes: {closes}."
            )
            findings.say(summary.format(**checked._asdict()))
            findings.say(both("The log's head is %(head)s", head=str(checked.head)))
    return passed
