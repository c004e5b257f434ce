"""A group's enterprises: adding one, and their totals side by side."""

from flask import Blueprint, flash, redirect, url_for
from flask import session as cookie
from flask.typing import ResponseReturnValue

from weighbook.accounts.access import visitor
from weighbook.core.forms import form_page
from weighbook.core.i18n import _
from weighbook.setup.enterprise_forms import NewEnterpriseForm
from weighbook.setup.founding import found_by_type
from weighbook.setup.listing import admins

blueprint = Blueprint("group", __name__, url_prefix="/group")


@blueprint.route("/new", methods=["GET", "POST"])
@admins
def add() -> ResponseReturnValue:
    me, form = visitor(), NewEnterpriseForm()

    def create() -> None:
        cookie["enterprise"] = found_by_type(form.values(), me.user, me.user.id).id

    if not form.attempt(create):
        return form_page("setup/new_enterprise.html", form=form)
    flash(_("You are now working in the new enterprise. Switch at the top of any page."), "good")
    return redirect(url_for("setup.checklist"))
