"""The office's import: upload, preview, result and history."""

import io
from dataclasses import asdict

from flask import Blueprint, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from wtforms import SelectChoice

from weighbook.accounts.access import allow, visitor
from weighbook.accounts.models import Role
from weighbook.core import progress
from weighbook.core.db import new_id, select_owned, session
from weighbook.core.forms import form_page
from weighbook.core.guards import accepts
from weighbook.core.i18n import _, _l, local
from weighbook.core.menu import Group, in_menu
from weighbook.core.paging import Page, paginate
from weighbook.evidence.store import store
from weighbook.imports import blanks, forms, operations, withdrawal
from weighbook.imports.choices import Choices
from weighbook.imports.columns import Subject, subjects
from weighbook.imports.models import Import, Stage
from weighbook.imports.report import by_cause
from weighbook.plant.models import REFERENCED, Material, listed
from weighbook_factors import Text
from weighbook_sync import errors, limits
from weighbook_sync.errors import Refusal

blueprint = Blueprint("imports", __name__, url_prefix="/imports", template_folder="templates")
importers = allow(Role.ACCOUNTANT, Role.ADMIN)
_ROWS_SHOWN = 100
_STEPS = {
    "reading": _l("Reading the file…"),
    "checking": _l("Checking the rows…"),
    "saving": _l("Saving the rows…"),
}


def _offered() -> dict[str, Subject]:
    return {n: s for n, s in subjects().items() if n != "user" or visitor().has(Role.ADMIN)}


def _subject(kind: str) -> Subject:
    if kind not in _offered():
        raise Refusal(errors.FORBIDDEN if kind in subjects() else errors.NOT_FOUND)
    return subjects()[kind]


def _job(import_id: str) -> Import:
    job = visitor().owned(Import, import_id)
    _subject(job.kind)
    return job


def _preview(job: Import, choices: Choices) -> None:
    with progress.reported(visitor().user.id, request.form.get("progress", "")) as note:
        operations.preview(visitor().enterprise, job, choices, note)


def _to(job: Import) -> ResponseReturnValue:
    return redirect(url_for("imports.show", import_id=job.id))


@blueprint.route("", methods=["GET", "POST"])
@importers
@accepts(limits.IMPORT_BYTES + limits.MEGABYTE // 2)
@in_menu(Group.RECORDS, 60, _l("Import"))
def start() -> ResponseReturnValue:
    me = visitor()
    form = forms.UploadForm(kind=request.args.get("kind", "receipt").removesuffix("s"))
    form.kind.choices = [SelectChoice(name, local(s.label)) for name, s in _offered().items()]
    made = []

    def upload() -> None:
        file = form.file.data
        made.append(
            operations.new_import(
                me.enterprise, form.kind.data, file.filename, file.read(), me.user.id
            )
        )
        _preview(made[0], Choices())

    if form.attempt(upload):
        return _to(made[0])
    query = select_owned(Import, me.enterprise.id).where(Import.kind.in_(_offered()))
    history = paginate(query.order_by(Import.at.desc()), 20)
    return form_page(
        "imports/start.html", form=form, history=history, subjects=_offered(), token=new_id()
    )


@blueprint.get("/templates/<kind>")
@importers
def template(kind: str) -> ResponseReturnValue:
    subject = _subject(kind)
    name = _("Import template - %(kind)s", kind=local(subject.label).replace("/", "、"))
    content = io.BytesIO(blanks.workbook(subject, visitor().enterprise.id))
    return send_file(content, as_attachment=True, download_name=f"{name}.xlsx")


@blueprint.get("/progress/<token>")
@importers
def how_far(token: str) -> ResponseReturnValue:
    return progress.latest(visitor().user.id, token, _STEPS)


def _unclassified(enterprise_id: str) -> list[Material]:
    return [row for row in listed(Material, enterprise_id) if not (row.category or row.retired)]


@blueprint.get("/<import_id>")
@importers
def show(import_id: str) -> ResponseReturnValue:
    job = _job(import_id)
    number = max(request.args.get("page", 1, type=int), 1)
    rows, end = by_cause(job.report["rejected"]), number * _ROWS_SHOWN
    is_preview, enterprise_id = job.stage == Stage.PREVIEW, job.enterprise_id
    return render_template(
        "imports/preview.html" if is_preview else "imports/result.html",
        job=job,
        report=job.report,
        choices=Choices(**job.choices),
        subject=subjects()[job.kind],
        fixable=forms.fixable(subjects()[job.kind]),
        rejected=Page(rows[end - _ROWS_SHOWN : end], number, len(rows) > end),
        known={name: listed(m, enterprise_id) for name, m in REFERENCED.items() if is_preview},
        unclassified=_unclassified(enterprise_id) if job.stage == Stage.DONE else [],
        said=lambda pair: local(Text(*pair)),
        token=new_id(),
    )


@blueprint.post("/<import_id>")
@importers
def decide(import_id: str) -> ResponseReturnValue:
    job, me = _job(import_id), visitor()
    if job.stage != Stage.PREVIEW:  # a second click
        return _to(job)
    try:
        choices = forms.chosen(job, subjects()[job.kind], request.form)
        # Only what has been previewed is imported.
        if "import" in request.form and asdict(choices) == job.choices:
            with progress.reported(me.user.id, request.form.get("progress", "")) as note:
                operations.carry_out(me.enterprise, job, choices, note, me.user.id)
        else:
            _preview(job, choices)
            if "import" in request.form:
                flash(_("Your changes are applied. Check the preview, then import."), "info")
    except Refusal as refusal:
        session.rollback()
        flash(local(refusal.message), "bad")
    return _to(job)


@blueprint.post("/<import_id>/discard")
@importers
def discard(import_id: str) -> ResponseReturnValue:
    operations.discard(_job(import_id))
    return redirect(url_for("imports.start"))


@blueprint.post("/<import_id>/again")
@importers
def again(import_id: str) -> ResponseReturnValue:
    """Preview the kept file once more: for another sheet, or for rows that now have their names."""
    old, me = _job(import_id), visitor()
    if not old.file_sha256:
        raise Refusal(errors.NOT_FOUND)
    content = store().get(old.enterprise_id, old.file_sha256)
    job = operations.new_import(me.enterprise, old.kind, old.file_name, content, me.user.id)
    _preview(job, Choices(**old.choices))
    return _to(job)


@blueprint.post("/<import_id>/withdraw")
@importers
def withdraw(import_id: str) -> ResponseReturnValue:
    job = _job(import_id)
    try:
        withdrawal.withdraw(job, visitor().user.id, _("Its import was withdrawn."))
        flash(_("The import is withdrawn. Its file can be imported again."), "good")
    except Refusal as refusal:
        session.rollback()
        flash(local(refusal.message), "bad")
    return _to(job)
