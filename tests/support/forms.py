"""Sends an office form as a browser would: with all that the page had filled in."""

from html import unescape
from html.parser import HTMLParser


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.area = {}, None, None

    def handle_starttag(self, tag, attributes):
        has = dict(attributes)
        name = has.get("name")
        if tag == "select":
            self.select = name
        elif tag == "textarea":
            self.area = name
        elif tag == "option" and ("selected" in has or self.select not in self.values):
            self.values[self.select] = has["value"]
        elif tag == "input" and has.get("type") in ("checkbox", "radio"):
            if "checked" in has:
                self.values.setdefault(name, []).append(has["value"])
        elif tag == "input" and name != "csrf_token" and has.get("type") != "file":
            self.values[name] = has.get("value") or ""

    def handle_data(self, data):
        if self.area:
            self.values[self.area], self.area = data.strip(), None


def filled_in(client, url):
    page = client.get(url)
    assert page.status_code == 200, page.text
    controls = _Controls()
    controls.feed(page.text[page.text.index('<form class="card"') :].partition("</form>")[0])
    return controls.values


def send(client, url, **changes):
    return client.submit(url, filled_in(client, url) | changes)


def saved(response):
    assert response.status_code == 302, response.text
    return response


def refused(response, words):
    assert response.status_code == 422
    assert words in unescape(response.text)
