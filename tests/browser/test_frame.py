"""The office's frame, on screen and on paper."""

import io

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.chromium import PHONE


def test_the_menu_moves_no_page_and_the_operators_sheet_fills_one_page(office_page, server):
    page = office_page("admin", locale="zh-CN")
    page.set_viewport_size({"width": 1280, "height": 500})
    page.goto(f"{server.url}/guide/operator-sheet")
    assert page.evaluate("scrollY") == 0

    page.set_viewport_size(PHONE["viewport"])
    page.reload()
    expect(page.locator(".menu [aria-current]")).to_be_in_viewport(ratio=0.9)
    assert page.locator(".top").bounding_box()["height"] < 50

    for _ in ("signed in", "signed out"):
        assert len(PdfReader(io.BytesIO(page.pdf(format="A4"))).pages) == 1
        page.context.clear_cookies()
        page.reload()


def test_a_double_click_sends_a_form_once(office_page, server):
    page = office_page("admin")
    page.goto(f"{server.url}/tokens")
    page.fill("#name", "北门")
    sent = page.evaluate("""() => {
        const form = document.querySelector("form.card"), sent = [];
        addEventListener("submit", (event) => {
            sent.push(!event.defaultPrevented);
            event.preventDefault();
        });
        form.requestSubmit();
        form.requestSubmit();
        return sent;
    }""")
    assert sent == [True, False]
