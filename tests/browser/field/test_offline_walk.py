from decimal import Decimal

from playwright.sync_api import expect

from tests.support import arrivals
from tests.support.plant import jpeg


def test_entries_made_offline_sync_once_and_a_returned_one_is_corrected(server, plant, new_phone):
    phone = new_phone(server.url).enrol(plant.enrolment_code())
    server.stop()
    phone.restart().sign_in()
    phone.record("receipt", material_id="无烟煤", gross="45.32", tare="13.1", photos=[jpeg()])
    phone.record("issue", material_id="焦炭", net="8.5", photos=[jpeg(), jpeg()])

    phone.restart()
    expect(phone["sync"]).to_contain_text("Unsent: 2 entries, 3 photos")
    expect(phone["sync"]).to_contain_text("The oldest has waited")
    expect(phone.rows("totals").first).to_contain_text("32.220 t")
    server.start()
    phone.wait_until_sent()

    receipt, issue = arrivals.revisions()
    assert (receipt.quantity, issue.quantity) == (Decimal("32.22"), Decimal("8.5"))
    assert arrivals.photo_hashes() == {*receipt.photos, *issue.photos}
    assert len(arrivals.photo_hashes()) == 3

    plant.decide(receipt)
    plant.decide(issue, "return", "磅单上是 5.8")
    phone.sync()
    expect(phone.rows("returned")).to_contain_text("Returned by 审核人甲: 磅单上是 5.8")
    phone.edit("returned").fill(net="5.8").save().wait_until_sent()

    expect(phone["returned"]).to_have_count(0)
    _, issue, correction = arrivals.revisions()
    assert (issue.state, correction.state) == ("superseded", "submitted")
    assert (correction.base_id, correction.quantity) == (issue.id, Decimal("5.8"))
    assert (correction.occurred_at, correction.photos) == (issue.occurred_at, issue.photos)
    expect(phone.history("无烟煤")).to_contain_text("Approved")
