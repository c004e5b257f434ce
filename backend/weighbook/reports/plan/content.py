"""Gathers the plan's words from the records, as plain JSON that a version can keep."""

from dataclasses import dataclass
from typing import Any

from weighbook.accounts.models import Enterprise
from weighbook.core.db import now, select_owned, session
from weighbook.core.formats import figure
from weighbook.core.i18n import _l
from weighbook.exports import words
from weighbook.exports.emissions.working import work
from weighbook.ledger.book import Book
from weighbook.ledger.books import year_book
from weighbook.plant.models import Facility, Material, Process, Supply, listed
from weighbook.reports.models import PlanDraft
from weighbook.reports.plan.monitoring import Monitoring
from weighbook.reports.sources import ranked
from weighbook_factors import get_method

FACILITY_MARKS = {
    "fuel": _l("Burns fuel"),
    "process": _l("Has process emissions"),
    "energy": _l("Major user of power or heat"),
    "quota": _l("Under the emissions quota"),
}
_TEXTS = ("author", "author_phone", "author_email", "representative_phone", "profile", "processes")
_GROUP_OF_USE = {"fuel": ("fuel",), "both": ("fuel", "process")}


def plan_draft(enterprise: Enterprise) -> PlanDraft:
    found = session.scalar(select_owned(PlanDraft, enterprise.id))
    return found or PlanDraft(enterprise_id=enterprise.id)


def reference_book(enterprise: Enterprise) -> Book:
    """Last year, or this year for a plant that has only just begun."""
    year = int(enterprise.calendar.month_of(now())[:4])
    book = year_book(enterprise, year - 1)
    return book if book.result.lines else year_book(enterprise, year)


@dataclass(frozen=True)
class PlannedFacility:
    facility: Facility
    process: str
    marks: list[str]
    #: For "fuel" and "process", the materials that its process takes for that use.
    materials: dict[str, list[str]]


def planned_facilities(enterprise: Enterprise, book: Book) -> list[PlannedFacility]:
    """Until the accountant marks a facility, it is taken to do what its process does."""
    chosen = plan_draft(enterprise).facilities or {}
    materials = {row.id: row for row in listed(Material, enterprise.id) if not row.retired}
    processes = {row.id: row.name for row in listed(Process, enterprise.id)}
    supplies = session.scalars(select_owned(Supply, enterprise.id))
    uses = {(row.process_id, row.material_id, row.use) for row in supplies}
    uses |= {(row.process_id, row.material_id, row.use) for row in book.consumption}
    found = []
    for facility in (row for row in listed(Facility, enterprise.id) if not row.retired):
        own: dict[str, set[str]] = {"fuel": set(), "process": set()}
        for process_id, material_id, use in uses:
            ours = process_id and process_id == facility.process_id and material_id in materials
            if ours and use and use != "none":
                for group in _GROUP_OF_USE.get(use, ("process",)):
                    own[group].add(materials[material_id].name)
        marks = chosen.get(facility.id, [*(group for group in own if own[group]), "energy"])
        names = {group: sorted(names) for group, names in own.items()}
        found.append(
            PlannedFacility(facility, processes.get(facility.process_id or "", ""), marks, names)
        )
    return found


def _facility_rows(facilities: list[PlannedFacility], group: str) -> list[list[str]]:
    rows = []
    for planned in (planned for planned in facilities if group in planned.marks):
        row = [planned.facility.code or "", planned.facility.name]
        row.append(planned.facility.location or planned.process)
        if group != "energy":
            taken = words.listed(planned.materials[group])
            how = f"{taken or '化石燃料'}燃烧" if group == "fuel" else f"{taken or '原料'}使用"
            row.append(f"{how}过程产生的二氧化碳排放")
        rows.append([*row, "是" if "quota" in planned.marks else "否"])
    return rows


def plan_content(enterprise: Enterprise) -> dict[str, Any]:
    draft, book = plan_draft(enterprise), reference_book(enterprise)
    method, facilities = get_method(enterprise.method), planned_facilities(enterprise, book)
    monitoring = Monitoring(enterprise, draft, book)
    materials = [row for row in listed(Material, enterprise.id) if not row.retired]
    products = words.listed(row.name for row in materials if row.category == "product")
    processes = words.listed(row.name for row in listed(Process, enterprise.id) if not row.retired)
    boundary = f"以{enterprise.name}的法人边界为核算边界" + f"，包括{processes}" * bool(processes)
    texts = {
        "name": enterprise.name,
        "address": enterprise.address,
        "credit_code": enterprise.credit_code,
        "industry": enterprise.industry or method.name.zh,
        "representative": enterprise.legal_representative,
        **{name: getattr(draft, name) for name in _TEXTS},
        "products": draft.products or products,
        "boundary": draft.boundary or f"{boundary}。核算依据：{words.standard(method)}。",
        "methods": draft.methods,
        "controls": draft.controls,
        "ranked_year": book.period + "年度" + "（尚未全部结账）" * (not book.closed),
    }
    sources = [
        [s.category.label.zh, s.name.zh, figure(s.tco2.value, 2), figure(s.share, 2), s.level.zh]
        for s in ranked(work(book.result))
    ]
    return {
        "method": method.key,
        "texts": {name: text or "" for name, text in texts.items()},
        "facilities": {g: _facility_rows(facilities, g) for g in ("fuel", "process", "energy")},
        "monitoring": monitoring.rows(materials),
        "sources": sources,
    }
