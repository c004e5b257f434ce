"""The list of months, one month's checklist and close, reopening, and late entries."""

from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from wtforms import HiddenField
from wtforms.validators import DataRequired

from weighbook.accounts.access import allow, readers, visitor
from weighbook.accounts.models import Role
from weighbook.closing import late as late_entries
from weighbook.closing import operations
from weighbook.closing.checklist import Checklist, checklist, explanations, opening_months
from weighbook.core import formats
from weighbook.core.db import session
from weighbook.core.forms import Form, LongWordsField, form_page
from weighbook.core.guards import can
from weighbook.core.i18n import _, _l, local
from weighbook.core.menu import Group, in_menu
from weighbook.core.paging import paginate
from weighbook.entries.models import Revision, histories
from weighbook.ledger import display, loading
from weighbook.ledger.book import Finding
from weighbook.ledger.books import Ledger, closed_book
from weighbook.ledger.pages import shown
from weighbook.periods.calendar import shift
from weighbook.periods.models import versions
from weighbook_sync.digests import sha256
from weighbook_sync.errors import Refusal

blueprint = Blueprint("closing", __name__, url_prefix="/closing", template_folder="templates")
accountant = allow(Role.ACCOUNTANT)

_MISSING = ("no_count", "no_reading", "no_invoice", "no_assay", "no_output")


class ReopenForm(Form):
    reason = LongWordsField(_l("Reason"), [DataRequired()])


@blueprint.get("/")
@in_menu(Group.ACCOUNTING, 30, _l("Month's close"))
@readers
def index() -> ResponseReturnValue:
    ledger = Ledger(visitor().enterprise)
    months = display.month_choices(ledger, ledger.today)
    waiting = loading.pending_counts(ledger.enterprise.id, months)
    opening = opening_months(ledger)
    due = (m for m in months if m not in ledger.closes and m not in opening and m < ledger.today)
    return render_template(
        "closing/index.html",
        ledger=ledger,
        months=months,
        opening=opening,
        due=min(due, default=None),
        waiting=waiting,
        late=sum(count for month, count in waiting.items() if month in ledger.closes),
    )


def _field_name(item: Finding) -> str:
    """Follows the item's words, so that an explanation never lands on what its author never saw."""
    return "why-" + sha256(item.key + item.text.en)[:16]


def _form(found: Checklist) -> Form:
    fields = {
        _field_name(item): LongWordsField(local(item.text), default=item.explanation)
        for item in found.items
        if not item.blocks
    }
    form: Form = type("CloseForm", (Form,), {"seen": HiddenField(), **fields})()
    return form


def _fix_url(item: Finding) -> str | None:
    about = item.key.split("/")[1:]
    endpoint, values = {
        "earlier_open": ("closing.month", {"month": "".join(about)}),
        "cross_check": ("ledger.cross_checks", {"period": item.month}),
        "grid_factor": ("parameters.index", {"year": item.month[:4]}),
        "unclassified": ("plant.edit", {"kind": "materials", "row_id": "".join(about)}),
        "phone": ("phones.index", {}),
    }.get(item.code, ("", {}))
    if can(endpoint):
        return url_for(endpoint, **values)  # type: ignore[arg-type]
    return display.search_url(item.tickets)


def _record_url(item: Finding) -> str | None:
    """The form for the entry that is missing, filled in as far as the item tells."""
    if item.code not in _MISSING or item.tickets is None or not can("recording.new"):
        return None
    preset: dict[str, Any] = item.tickets.query | {"closes_month": item.month}
    return url_for("recording.new", **preset)


def _page(month: str, form: Form | None = None) -> tuple[str, int]:
    if "-" not in month:
        abort(404)
    page = shown(month)
    ledger, book = page["ledger"], page["book"]
    kept = [(close, closed_book(close)) for close in versions(ledger.enterprise.id, month)]
    page |= {"versions": kept, "fix_url": _fix_url, "field_name": _field_name, "form": form}
    if book.closed:
        late = late_entries.waiting(ledger.enterprise.id, {month}).limit(1)
        return form_page("closing/closed.html", late=session.scalar(late), **page)
    found = checklist(ledger, month)
    # What was written for the same item before: this month, or else the month before.
    earlier = explanations(ledger.enterprise.id, shift(month, -1))
    earlier |= explanations(ledger.enterprise.id, month)
    page["form"] = form or _form(found)
    page |= {"record_url": _record_url, "only_opens": month in opening_months(ledger)}
    affected = operations.affected_by(ledger, month)
    return form_page("closing/open.html", found=found, earlier=earlier, affected=affected, **page)


@blueprint.get("/<month>")
@readers
def month(month: str) -> ResponseReturnValue:
    return _page(month)


@blueprint.post("/<month>")
@accountant
def close(month: str) -> ResponseReturnValue:
    me, here = visitor(), redirect(url_for(".month", month=month))
    ledger = Ledger(me.enterprise)
    if not ledger.has(month):
        abort(404)
    if month in ledger.closes:
        flash(_("%(month)s is already closed.", month=formats.month(month)), "warn")
        return here
    found = checklist(ledger, month)
    form = _form(found)
    sent = [item for item in found.items if not item.blocks and _field_name(item) in request.form]
    texts = {item.key: form[_field_name(item)].data or "" for item in sent}
    if not form.attempt(lambda: operations.explain(me.enterprise, month, texts, me.user.id)):
        return _page(month, form)
    if "close" not in request.form:
        flash(_("The explanations are saved."), "good")
        return here
    try:
        operations.close_month(me.enterprise, month, me.user.id, seen=form["seen"].data or "")
    except Refusal as refusal:
        flash(local(refusal.message), "bad")  # a redirect, so that the explanations are kept
        return here
    flash(_("%(month)s is now closed.", month=formats.month(month)), "good")
    if reopened := sorted(ledger.closes.keys() - Ledger(me.enterprise).closes.keys()):
        names = ", ".join(map(formats.month, reopened))
        flash(
            _("These months are open again. Close them in order: %(months)s", months=names), "warn"
        )
    return here


@blueprint.route("/<month>/reopen", methods=["GET", "POST"])
@accountant
def reopen(month: str) -> ResponseReturnValue:
    me, form, back = visitor(), ReopenForm(), url_for(".month", month=month)
    if not Ledger(me.enterprise).has(month):
        abort(404)
    reason = form.reason.data or ""
    if form.attempt(lambda: operations.reopen_month(me.enterprise, month, reason, me.user.id)):
        flash(_("%(month)s is open again.", month=formats.month(month)), "good")
        return redirect(back)
    lead = _(
        "The closed version is kept. While open, the month uses today's names and factors. "
        "Closing it again reopens the later months whose figures it changes."
    )
    title = _("Reopen %(month)s", month=formats.month(month))
    return form_page("form.html", title=title, lead=lead, form=form, submit=_("Reopen"), back=back)


@blueprint.get("/late")
@readers
def late() -> ResponseReturnValue:
    ledger = Ledger(visitor().enterprise)
    closed = set(ledger.closes)
    page = paginate(late_entries.waiting(ledger.enterprise.id, closed))
    families = histories(ledger.enterprise.id, (revision.entry_id for revision in page.items))
    return render_template(
        "closing/late.html",
        page=page,
        names=ledger.plant.names,
        display=display,
        corrections={k for k, h in families.items() if late_entries.corrects_closed(h, closed)},
        target=late_entries.booking_month(closed) if closed else None,
    )


@blueprint.post("/late/<revision_id>")
@accountant
def book_late(revision_id: str) -> ResponseReturnValue:
    me = visitor()
    revision = me.owned(Revision, revision_id)
    try:
        booked = late_entries.book_late(me.enterprise, revision, me.user.id)
    except Refusal as refusal:
        flash(local(refusal.message), "bad")
    else:
        text = _("Booked in %(month)s. It counts once it is approved.", month=formats.month(booked))
        flash(text, "good")
    return redirect(url_for(".late"))
