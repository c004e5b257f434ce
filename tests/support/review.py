"""Reads the review pages as a browser would: their forms, flags and listed entries."""

import re
from html.parser import HTMLParser

from werkzeug.datastructures import MultiDict


def _is_sent(input_):
    return "checked" in input_ or input_.get("type") not in ("checkbox", "file")


class _Forms(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms, self.open = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append((given, MultiDict()))
        elif tag in ("select", "textarea"):
            self.open = (tag, given["name"])
        elif tag == "option" and "selected" in given:
            self.forms[-1][1].add(self.open[1], given["value"])
        elif tag == "input" and "name" in given and _is_sent(given):
            self.forms[-1][1].add(given["name"], given.get("value", ""))

    def handle_data(self, text):
        if self.open and self.open[0] == "textarea":
            self.forms[-1][1].add(self.open[1], text.strip())

    def handle_endtag(self, tag):
        if self.open and tag == self.open[0]:
            self.open = None


def send(client, page, form_class, values=(), **options):
    """Send the page's form with what it holds, and `values` typed over that."""
    forms = _Forms(page.text).forms
    ((form, held),) = (f for f in forms if form_class in f[0].get("class", "").split())
    data = held.to_dict(flat=False) | dict(values)
    return client.post(form.get("action", page.request.full_path), data=data, **options)


def form_on(page, form_class=""):
    """The action and the values of the page's first such form, if it has one."""
    for form, held in _Forms(page.text).forms:
        if form.get("method") == "post" and form_class in [*form.get("class", "").split(), ""]:
            return form.get("action"), held.to_dict(flat=False)
    return None


def open_entry(client, revision, **query):
    return client.get(
        f"/entries/{revision.entry_id}", query_string={"revision": revision.id, **query}
    )


def decide(client, page, verdict, reason=""):
    return send(client, page, "verdict", {"verdict": verdict, "reason": reason})


def flags_on(page):
    return set(re.findall(r'data-flag="(\w+)"', page.text))


def listed(page):
    """The ids of the revisions in a list, in order."""
    assert page.status_code == 200, page.text
    return re.findall(r'revision=([0-9a-f-]{36})[^"]*" data-row', page.text)
