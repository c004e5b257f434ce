"""Works a pack's year out again from its entries, and holds every stated total against that."""

from collections.abc import Mapping, Sequence
from typing import IO, Any, BinaryIO, cast

from weighbook.calc.reading import work_out
from weighbook.core.i18n import both
from weighbook.integrity.findings import Findings, close_name
from weighbook.ledger.engine.records import Carry, Entry
from weighbook.ledger.frozen import rework, thaw
from weighbook_factors import Text, Totals


class Year:
    def __init__(self, findings: Findings, months: Sequence[str]) -> None:
        self.findings, self.months = findings, months
        self.totals: dict[str, Totals] = {}
        self.heads: dict[str, str] = {}  # of the closed months, as their ledgers print them
        self.is_draft = False
        self._begun = False
        self._carry: Carry | None = None

    @property
    def total(self) -> Totals | None:
        """None unless every month could be worked out."""
        return sum(self.totals.values(), Totals()) if len(self.totals) == 12 else None

    def work(
        self,
        month: str,
        frozen: dict[str, Any],
        approved: Sequence[Entry],
        close: Mapping[str, Any] | None,
    ) -> None:
        """Months come in order. `close` is what the log says of the one in force."""
        carry, self._carry = self._carry, None
        kept = thaw(frozen)
        if kept.basis.month != month:
            raise ValueError("it is another month's file")
        # Nothing seals what an open month starts from, so it starts from the month before.
        book, left = rework(kept, approved, None if close else carry)
        self._carry = kept.carry if close else left
        self.totals[month] = book.result.totals
        # As in the report, the months before the ledger begins have nothing to close.
        self._begun |= bool(close or book.traces)
        self.is_draft |= self._begun and not close
        if close:
            self.heads[month] = f"{close['log_seq']}.{close['log_hash']}"
        what = close_name(month, close["version"]) if close else month
        self._compare(what, kept.book.result.totals.documented(), book.result.totals)

    def check_report(self, name: str, report: Any) -> None:
        if self.total is None:
            return
        facts = {"year": int(self.months[0][:4]), "draft": self.is_draft or not self._begun}
        self.findings.compare(Text(name, name), report, facts)
        self._compare(name, report["totals"], self.total)
        for month, totals in self.totals.items():
            stated = report["months"].get(month, Totals().documented())
            self._compare(f"{name} {month}", stated, totals)

    def check_calc(self, name: str, file: IO[bytes]) -> None:
        if self.total is not None:
            self._compare(name, work_out(cast(BinaryIO, file)).totals.documented(), self.total)

    def _compare(self, what: Text | str, stated: Mapping[str, Any], worked: Totals) -> None:
        figures = worked.documented()
        if differing := [name for name, value in figures.items() if stated.get(name) != value]:
            name = "total" if "total" in differing else differing[0]
            problem = both("{what} gives {name} as {stated} t, but the entries give {worked} t.")
            values = {"stated": str(stated.get(name))[:40], "worked": figures[name]}
            self.findings.add(problem.format(what=what, name=name, **values))
