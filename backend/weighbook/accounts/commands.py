import os
from pathlib import Path

import click

from weighbook.accounts.administration import reset_password
from weighbook.accounts.models import Role
from weighbook.accounts.operations import enterprises, find_user, members
from weighbook.core.console import data_option, opened


def ask_password() -> str:
    if (given := os.environ.get("WEIGHBOOK_PASSWORD")) is not None:
        return given
    return str(click.prompt("New password", hide_input=True, confirmation_prompt=True, err=True))


@click.command("reset-password")
@data_option
@click.argument("username")
def reset(data: Path, username: str) -> None:
    """Set a user's password, from WEIGHBOOK_PASSWORD or a prompt, and end their sessions."""
    with opened(data):
        user = find_user(username)
        if user is None:
            held = (m for enterprise in enterprises() for m in members(enterprise.id))
            admins = sorted({m.user.username or "" for m in held if Role.ADMIN in m.roles})
            known = ", ".join(admins) or "none"
            raise click.ClickException(f"There is no user {username}. The admins are: {known}.")
        reset_password(user, ask_password(), None)
        if not any(membership.in_force for membership in user.memberships):
            click.echo("This account is disabled or expired; an admin can restore it.", err=True)
    click.echo(f"The password of {username} is changed.")
