from pathlib import Path

import click

from weighbook.core.console import data_option, make_app
from weighbook.core.settings import Settings
from weighbook.server.run import listen, run


@click.command()
@data_option
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, type=click.IntRange(0, 65535), show_default=True)
def serve(data: Path, host: str, port: int) -> None:
    """Run the server."""
    app = make_app(Settings.from_environment(data))
    listener = listen(host, port)
    click.echo(f"Weighbook is at http://{host}:{listener.getsockname()[1]}/")
    run(app, listener)
