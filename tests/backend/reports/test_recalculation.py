import io
from decimal import Decimal

import pytest

from tests.support.documents import formula_results, recalculated, workbook
from tests.support.method_plants import PLANTS
from tests.support.plant import Plant
from weighbook.exports.files import office_links, write_ledger
from weighbook.ledger.books import month_book
from weighbook.reports.files import write_report
from weighbook.reports.operations import save_notes, state_apart
from weighbook.reports.year import Period, annual_report

pytestmark = pytest.mark.system


def workbooks(plant):
    period = Period(plant.enterprise, 2025)
    names = "baseline_tco2", "average_total", "average_per_tonne", "average_per_value"
    save_notes(period, dict.fromkeys(names, Decimal(3000)), None)
    state_apart(period, "outsourced", "外包运输", Decimal(12), "承运商提供", None)
    ledger, report, enterprise = io.BytesIO(), io.BytesIO(), plant.enterprise
    links = office_links("http://127.0.0.1:8000")
    write_ledger(enterprise, month_book(enterprise, "2025-02"), "xlsx", ledger, links)
    write_report(annual_report(enterprise, 2025), "xlsx", report)
    return [ledger.getvalue(), report.getvalue()]


def with_a_heavier_ticket(ledger):
    altered, file = workbook(ledger, formulas=True), io.BytesIO()
    issue = next(r for r in altered["批次明细"] if (r[2].value, r[3].value) == ("领用", "石灰石"))
    issue[12].value += 1
    altered.save(file)
    return file.getvalue()


def differing(content, computed):
    results = formula_results(content, computed)
    assert len(results) > 50
    return [row for row in results if row[2] != pytest.approx(row[1], abs=1e-6)]


def test_libreoffice_recalculates_each_method_s_workbooks_to_the_server_s_numbers(
    installation, tmp_path
):
    files = []  # all in one test, since LibreOffice takes longer to start than to calculate
    for arrange in PLANTS.values():
        installation.reset()
        with installation.app.app_context():
            arrange(Plant())
            files += workbooks(Plant())
    *computed, altered = recalculated([*files, with_a_heavier_ticket(files[0])], tmp_path)
    assert [differing(*pair) for pair in zip(files, computed, strict=True)] == [[]] * 8
    # The check can fail, and a ticket's weight reaches as far as the month's total.
    assert any(place.startswith("汇总!") for place, *_ in differing(files[0], altered))
