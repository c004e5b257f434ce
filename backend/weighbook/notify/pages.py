"""The inbox, and each user's own browsers."""

import re
from typing import Any

import sqlalchemy as sa
from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from weighbook.accounts.access import everyone, visitor
from weighbook.core.db import now, session
from weighbook.core.guards import can
from weighbook.core.i18n import _, language
from weighbook.core.paging import paginate
from weighbook.notify import channels, push
from weighbook.notify.models import TOPIC_LABELS, Channel, Notice

blueprint = Blueprint("notify", __name__, template_folder="templates")

# In order, because each browser's description also names those that it grew from.
_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}


def _mine() -> sa.ColumnElement[bool]:
    me = visitor()
    return (Notice.user_id == me.user.id) & (Notice.enterprise_id == me.enterprise.id)


@blueprint.app_template_global()
def unread_notices() -> int:
    query = sa.select(sa.func.count()).where(_mine(), Notice.read_at.is_(None))
    return session.execute(query).scalar_one()


@blueprint.get("/inbox")
@everyone
def inbox() -> str:
    page = paginate(sa.select(Notice).where(_mine()).order_by(Notice.at.desc(), Notice.id))
    return render_template("notify/inbox.html", page=page, topics=TOPIC_LABELS)


@blueprint.get("/inbox/<notice_id>")
@everyone
def follow(notice_id: str) -> ResponseReturnValue:
    notice = visitor().owned(Notice, notice_id)
    if notice.user_id != visitor().user.id:
        abort(404)
    notice.read_at = notice.read_at or now()
    link: dict[str, Any] = notice.link
    return redirect(url_for(**link) if can(link["endpoint"]) else url_for(".inbox"))


@blueprint.post("/inbox/read")
@everyone
def read_all() -> ResponseReturnValue:
    session.execute(
        sa.update(Notice).where(_mine(), Notice.read_at.is_(None)).values(read_at=now())
    )
    return redirect(url_for(".inbox"))


@blueprint.get("/inbox/browsers")
@everyone
def browsers() -> str:
    me = visitor()
    return render_template(
        "notify/browsers.html",
        channels=channels.channels_of(me.enterprise.id, me.user.id),
        under_test=channels.under_test(me.enterprise.id),
        public_key=push.public_key(),
    )


@blueprint.post("/inbox/browsers")
@everyone
def subscribe() -> ResponseReturnValue:
    agent = request.user_agent.string
    browser = [name for mark, name in _BROWSERS.items() if mark in agent][:1]
    system = re.findall("Windows|Android|iPhone|iPad|Mac", agent)[:1]
    keys = {name: request.form[name] for name in ("p256dh", "auth")}
    name = " · ".join(browser + system) or _("Browser")
    channels.subscribe(visitor().membership, request.form["endpoint"], keys, name, language())
    flash(_("Notifications are on for this browser. Send a test to be sure."), "good")
    return redirect(url_for(".browsers"))


def _own_browser(channel_id: str) -> Channel:
    channel = visitor().owned(Channel, channel_id)
    return channel if channel.user_id == visitor().user.id else abort(404)


@blueprint.post("/inbox/browsers/<channel_id>/test")
@everyone
def test(channel_id: str) -> ResponseReturnValue:
    channels.queue_test(_own_browser(channel_id))
    return redirect(url_for(".browsers"))


@blueprint.post("/inbox/browsers/<channel_id>/remove")
@everyone
def remove(channel_id: str) -> ResponseReturnValue:
    session.delete(_own_browser(channel_id))
    return redirect(url_for(".browsers"))
