"""The parts that the set-up forms are made of."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

from markupsafe import Markup
from wtforms import Field, HiddenField, SelectChoice, SelectField
from wtforms.validators import DataRequired

from weighbook.accounts.access import visitor
from weighbook.core.db import Model, session
from weighbook.core.forms import Form, WordsField, parse_number
from weighbook.core.i18n import _l, local
from weighbook.plant.models import Named, listed
from weighbook.setup import changes
from weighbook_factors import Text
from weighbook_sync.errors import Refusal

NONE = "—"


def name_field(label: str | None = None, description: str = "") -> WordsField:
    return WordsField(label or _l("Name"), [DataRequired()], description=description)


def choices(options: Mapping[Any, str | Text]) -> list[SelectChoice]:
    labels = {key: local(it) if isinstance(it, Text) else str(it) for key, it in options.items()}
    return [SelectChoice(str(key), label) for key, label in labels.items()]


class Choice(SelectField):
    """One of `options`. With a `blank`, choosing nothing gives None."""

    def __init__(
        self,
        label: str,
        options: Mapping[Any, str | Text] | None = None,
        blank: str | None = None,
        kind: Callable[[Any], Any] = str,
        **more: Any,
    ) -> None:
        super().__init__(label, coerce=lambda v: None if v in (None, "") else kind(v), **more)
        self.blank = blank
        self.offer(options or {})

    def offer(self, options: Mapping[Any, str | Text]) -> None:
        self.choices = choices({"": self.blank, **options} if self.blank else options)


class Reference(Choice):
    """A row of the visitor's enterprise: one in use, or the retired one that it has now."""

    def __init__(self, label: str, model: type[Named], **more: Any) -> None:
        super().__init__(label, **more)
        self.model = model

    def process(self, *args: Any, **options: Any) -> None:
        super().process(*args, **options)
        rows = listed(self.model, visitor().enterprise.id)
        self.offer({r.id: r.name for r in rows if not r.retired or r.id == self.object_data})


class Shares(Field):
    """A percentage for each of some rows, as {id: "60"}. Empty ones are left out."""

    def __init__(self, label: str, rows: Callable[[str], Iterable[Named]], **more: Any) -> None:
        super().__init__(label, **more)
        self.rows = rows

    def process(self, formdata: Any, data: Any = None, extra_filters: Any = None) -> None:
        self.object_data = held = data if isinstance(data, dict) else {}
        self.offered = [
            r for r in self.rows(visitor().enterprise.id) if r.id in held or not r.retired
        ]
        self.typed = {
            row.id: formdata.get(f"{self.name}-{row.id}", "") if formdata else held.get(row.id, "")
            for row in self.offered
        }
        self.data, self.process_errors = {}, []
        for row_id, typed in self.typed.items():
            try:
                if typed.strip() and (share := parse_number(typed.strip().rstrip("%％"))):
                    self.data[row_id] = f"{share:f}"
            except Refusal as refusal:
                self.process_errors = [local(refusal.message)]

    @staticmethod
    def widget(field: "Shares", **_: Any) -> Markup:
        box = Markup(
            '<label class="choice">{0} <input name="{1}-{2}" value="{3}" size="5" '
            'inputmode="decimal" autocomplete="off"> %</label>'
        )
        return Markup().join(
            box.format(row.name, field.name, row.id, field.typed[row.id]) for row in field.offered
        )


class RowForm(Form):
    """Its fields are a row's columns, but for those in `extra`."""

    version = HiddenField()

    extra: ClassVar[tuple[str, ...]] = ()
    #: A heading, by the field that it stands before.
    headings: ClassVar[Mapping[str, str]] = {}
    #: A field that applies only while another has one of some values. The page hides it otherwise.
    only_if: ClassVar[Mapping[str, tuple[str, Iterable[str]]]] = {}

    #: For a field of choices, the lines of help under each.
    explained: Mapping[str, Mapping[str, tuple[str, ...]]] = {}
    hidden_fields: tuple[str, ...] = ()

    def __init__(self, row: Model | None = None, **data: Any) -> None:
        super().__init__(obj=row, version=changes.version(row) if row else "", **data)
        for name, (other, values) in self.only_if.items():
            self[name].render_kw = {"data-only-if": other, "data-among": ",".join(values)}

    def values(self) -> dict[str, Any]:
        left_out = ("csrf_token", "version", *self.extra)
        return {name: self._value(name) for name in self.data if name not in left_out}

    def _value(self, name: str) -> Any:
        """A hidden field keeps its stored value, unless this very change hides it."""
        if self.applies(name):
            return self[name].data
        other = self.only_if[name][0]
        return self[name].object_data if self._value(other) == self[other].object_data else None

    def applies(self, name: str) -> bool:
        if name not in self.only_if:
            return True
        other, values = self.only_if[name]
        return (self[other].data or "") in values and self.applies(other)

    def refuse(self, refusal: Refusal) -> None:
        session.rollback()  # or drawing the page would try to store the refused values
        if refusal.field and (
            refusal.field in self.hidden_fields or not self.applies(refusal.field)
        ):
            refusal.field = None  # its field is hidden
        super().refuse(refusal)
