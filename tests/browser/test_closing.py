from playwright.sync_api import expect

from tests.support.chromium import PHONE, scrolls_sideways, serious_findings


def test_a_month_goes_from_the_review_queue_to_its_close(plant, server, office_page):
    coke = {"material_id": "coke", "instrument_id": "scale"}
    plant.submit("receipt", "2025-02-27 08:00", net="30", photos=[plant.photo()], **coke)
    plant.submit("issue", "2025-02-28 23:59", net="10", photos=[plant.photo()], **coke)

    # From five hours west of Greenwich, the last minute of Beijing's February is still February's.
    accountant = office_page("accountant", timezone_id="America/New_York")
    accountant.goto(f"{server.url}/ledger/2025-02")
    expect(accountant.locator("#totals")).to_contain_text("+28.62 t pending")

    supervisor = office_page("supervisor")
    supervisor.goto(f"{server.url}/review")
    supervisor.keyboard.press("Shift+X")
    supervisor.get_by_role("button", name="Approve the ticked").click()
    expect(supervisor.get_by_role("status")).to_have_text("Entries approved: 2.")

    accountant.reload()
    expect(accountant.locator("#stock")).to_contain_text("20.000")
    assert serious_findings(accountant) == []
    accountant.locator(".tabs").get_by_role("link", name="Month's close").click()
    accountant.get_by_role("button", name="Close the month").click()
    expect(accountant.get_by_role("status")).to_contain_text("Fix or explain every item")
    assert serious_findings(accountant) == []
    for box in accountant.get_by_role("textbox").all():
        box.fill("Commissioning month.")
    accountant.get_by_role("button", name="Close the month").click()
    expect(accountant.get_by_role("status")).to_have_text("February 2025 is now closed.")

    verifier = office_page("verifier", locale="zh-CN", size=PHONE)
    verifier.goto(f"{server.url}/ledger/2025-02")
    expect(verifier.locator(".period")).to_contain_text("已结账")
    assert not scrolls_sideways(verifier)
    verifier.get_by_role("link", name="28.62").click()
    verifier.locator("#tickets a").click()
    expect(verifier.locator("main tbody tr")).to_contain_text(["02-28 23:59"])
    verifier.locator("main tbody a").first.click()
    expect(verifier.locator("main img").first).to_be_visible()
