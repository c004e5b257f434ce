from pathlib import Path

from playwright.sync_api import expect

from tests.support.chromium import PHONE
from tests.support.documents import docx_text
from tests.support.method_plants import close
from weighbook.core import progress


def test_an_accountant_writes_the_narrative_and_downloads_the_report(plant, office_page):
    plant.approved("issue", "2025-03-05 08:00", material_id="coke", net="100")
    page = office_page("accountant", locale="zh-CN")
    page.get_by_role("link", name="年度报告", exact=True).click()
    page.get_by_role("link", name="2025 年度报告").click()
    expect(page.get_by_role("row", name="焦炭")).to_contain_text("286.20")
    page.get_by_role("link", name="编辑文字说明").click()
    page.get_by_label("单位简介").fill("本厂建于 2005 年。")
    page.get_by_role("button", name="保存").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="Word", exact=True).click()
    assert started.value.suggested_filename == "测试铅厂2025年度温室气体排放报告（草稿）.docx"
    assert "本厂建于 2005 年。" in docx_text(Path(started.value.path()).read_bytes())


def test_a_phone_shows_what_each_page_is_for_with_no_scrolling_sideways(plant, office_page, server):
    plant.approved("issue", "2025-03-05 08:00", material_id="coke", net="100000")
    close(plant, "2025-03")
    plant.submit("issue", "2025-03-06 08:00", material_id="coke", net="1")
    page = office_page("accountant", size=PHONE)
    for path, wanted in (
        ("reports/2025", "#totals strong"),
        ("ledger/2025-03", "#lines a"),
        ("ledger/2025-03/cross-checks", "td .badge"),
        ("dashboard/lines?year=2025", "tbody a"),
        ("closing/late", "main button"),
    ):
        page.goto(f"{server.url}/{path}")
        box = page.locator(wanted).first.bounding_box()
        assert box["x"] + box["width"] <= PHONE["viewport"]["width"], path
        if path.startswith("reports"):
            assert box["height"] < 40, "the total wraps"


def test_a_ledger_that_takes_a_while_shows_its_progress_until_it_arrives(
    plant, office_page, server
):
    plant.approved("issue", "2025-03-05 08:00", material_id="coke", net="100")
    page = office_page("accountant", locale="zh-CN")
    page.goto(f"{server.url}/ledger/2025-03")
    notice = page.locator("[data-progress]")
    expect(notice).to_be_hidden()
    # The note of a second, slower download stands in for a month of thousands of entries.
    with progress.reported("accountant", "2025-03") as note:
        with page.expect_download():
            page.get_by_role("link", name="明细 CSV").click()
        note("writing", 750, 3000)
        expect(notice).to_have_text("正在写入明细… 750 / 3000")
        expect(notice.locator("progress")).to_have_js_property("value", 0.25)
    expect(notice).to_be_hidden()
