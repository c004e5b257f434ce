import re

from playwright.sync_api import expect

from tests.support.chromium import ROOT, scrolls_sideways, serious_findings
from tests.support.plant import jpeg
from tests.support.server import Server

SCAN = """async (image) => {
  await image.decode();
  const canvas = new OffscreenCanvas(400, 400).getContext("2d");
  canvas.drawImage(image, 0, 0, 400, 400);
  return jsQR(canvas.getImageData(0, 0, 400, 400).data, 400, 400).data;
}"""


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("main").get_by_text(name, exact=True).last.click()


def test_an_empty_folder_becomes_a_plant_with_a_scale_and_an_operator(tmp_path, new_page):
    with Server({"WEIGHBOOK_DATA": str(tmp_path / "data")}) as server:
        assert "不要关闭本窗口" in server.output
        page = new_page("zh-CN")
        page.goto(server.url)
        page.get_by_label("初始化码").fill(re.search(r"\d{4}-\d{4}-\d{4}", server.output)[0])
        press(page, "下一步")

        page.get_by_label("单位名称").fill("示例再生铅厂")
        page.get_by_label("所在省份").select_option("安徽")
        page.get_by_label("再生铅（废铅蓄电池）").check()
        assert serious_findings(page) == []
        press(page, "下一步")
        press(page, "上一步")
        expect(page.get_by_label("再生铅（废铅蓄电池）")).to_be_checked()
        press(page, "下一步")

        page.get_by_label("姓名").fill("厂长")
        page.get_by_label("用户名").fill("boss")
        for box in page.locator("[type=password]").all():
            box.fill("一个够长的管理密码")
        press(page, "完成设置")
        expect(page.get_by_text("共 7 步，已完成 1 步")).to_be_visible()

        press(page, "添加计量器具")
        page.get_by_label("名称").fill("1号地磅")
        expect(page.get_by_label("倍率")).to_be_hidden()
        expect(page.get_by_role("heading", name="计量表的作用")).to_be_hidden()
        page.get_by_label("器具类别").select_option(label="电能表")
        expect(page.get_by_label("倍率")).to_be_visible()
        page.get_by_label("器具类别").select_option(label="衡器")
        press(page, "保存")
        scale = page.url.rpartition("/")[2]
        press(page, "添加档案记录")
        page.get_by_label("日期").fill("2026-01-05")
        page.get_by_label("有效期至").fill("2099-01-01")
        certificate = {"name": "证书.jpg", "mimeType": "image/jpeg", "buffer": jpeg()}
        page.get_by_label("证书或记录").set_input_files(certificate)
        press(page, "保存")
        expect(page.get_by_role("heading", name="合格")).to_be_visible()
        press(page, "打印标签")
        page.evaluate((ROOT / "frontend/node_modules/jsqr/dist/jsQR.js").read_text("utf-8"))
        assert page.locator(".labels img").evaluate(SCAN) == f"weighbook:instrument:{scale}"

        page.goto(f"{server.url}/setup/checklist")
        press(page, "添加用户")
        page.get_by_role("textbox", name="姓名").fill("白班司磅员")
        page.locator("[value=operator]").check()
        page.get_by_label("PIN 码", exact=True).fill("2580")
        assert serious_findings(page) == []
        press(page, "保存")

        page.set_viewport_size({"width": 360, "height": 740})
        for path, words in (("plant/rules", "铅膏冶炼工序"), ("setup/checklist", "已完成 3 步")):
            page.goto(f"{server.url}/{path}")
            expect(page.get_by_role("main")).to_contain_text(words)
            assert not scrolls_sideways(page)
            assert serious_findings(page) == []
