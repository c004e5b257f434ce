import json
import locale
import os
import sys
from typing import BinaryIO

import click

from weighbook.calc.columns import printable
from weighbook.calc.printout import Printout
from weighbook.calc.reading import work_out
from weighbook.core.i18n import LANGUAGES, both
from weighbook_factors import InputError, result_report


def _system_language() -> str:
    name = os.environ.get("LC_ALL") or os.environ.get("LANG") or locale.getlocale()[0] or ""
    return "zh" if name.lower().startswith(("zh", "chinese")) else "en"


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every line's working.")
@click.option("--working", is_flag=True, help="Add each formula and its inputs to the table.")
@click.option(
    "--language",
    type=click.Choice(list(LANGUAGES)),
    default=_system_language,
    help="Otherwise the system's.",
)
def calc(file: BinaryIO, as_json: bool, working: bool, language: str) -> None:
    """Compute CO2 from a JSON file of totals.

    FILE holds a method, a grid factor and lines of activity; - reads standard input.
    """
    try:
        result = work_out(file)
    except InputError as error:
        title = both("Nothing was computed. Problems found: %(count)s", count=len(error.problems))
        causes = (f"  {printable(p.message.get(language))}" for p in error.problems)
        raise click.ClickException("\n".join([title.get(language), *causes])) from None
    if as_json:
        # Escapes survive a Windows code page, which lacks characters such as ₂.
        escaped = not (sys.stdout.encoding or "").lower().startswith("utf")
        click.echo(json.dumps(result_report(result, language), ensure_ascii=escaped, indent=2))
    else:
        click.echo(Printout(result, language).text(working=working))
