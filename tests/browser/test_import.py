from playwright.sync_api import expect

from tests.support.chromium import PHONE, scrolls_sideways, serious_findings
from tests.support.spreadsheets import as_csv, revisions
from weighbook.core.db import session

ROWS = [["日期", "货名", "净重"], ["2026/3/5", "无烟煤", 32220], ["2026/3/6", "纯碱", 1500]]


def test_an_accountant_imports_a_file_on_a_small_screen(office_page, server):
    page = office_page("accountant", size=PHONE)
    page.goto(f"{server.url}/imports?kind=issue")
    file = {"name": "领用.csv", "mimeType": "text/csv", "buffer": as_csv(ROWS, "gbk")}
    page.set_input_files("#file", file)
    page.get_by_role("button", name="Preview").click()
    page.select_option("#unit", "kg")
    page.get_by_role("button", name="Update the preview").click()
    page.get_by_label("纯碱").select_option("create")
    assert (serious_findings(page), scrolls_sideways(page)) == ([], False)
    page.get_by_role("button", name="Update the preview").click()
    expect(page.get_by_text("33.72 t")).to_be_visible()
    page.get_by_role("button", name="Import the good rows").click()
    expect(page.get_by_role("button", name="Withdraw")).to_be_visible()
    session.rollback()
    assert [(r.kind, r.data["net"]) for r in revisions()] == [("issue", 32220), ("issue", 1500)]
