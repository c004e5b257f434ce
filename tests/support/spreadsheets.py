"""Synthetic spreadsheets in each format, and an import of them into the test plant."""

import csv
import io
from datetime import date, datetime, time
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import sqlalchemy as sa
import xlwt

from tests.support.plant import BEIJING, Plant
from weighbook.core.db import session
from weighbook.entries.models import Revision
from weighbook.imports import operations
from weighbook.imports.choices import Choices
from weighbook.imports.models import Import


def as_csv(rows, encoding="utf-8", delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets, touch=lambda book: None):
    """`sheets` is a list of rows, or a dict of them by sheet name."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    touch(book)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def as_xls(rows, formats=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("明细")
    shown = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm", time: "hh:mm"}
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            code = dict(formats).get(c) or shown.get(type(cell), "General")
            sheet.write(r, c, cell, xlwt.easyxf(num_format_str=code))
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def rewritten(content, part, change):
    """An XLSX with one part changed."""
    output = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(output, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith(part) else old.read(name))
    return output.getvalue()


def bring(content, kind="receipt", **choices):
    """Import bytes, CSV text or rows as the accountant, and return the report."""
    if not isinstance(content, bytes):
        content = content.encode() if isinstance(content, str) else as_csv(content)
    enterprise = Plant().enterprise
    job = operations.new_import(enterprise, kind, "台账.xlsx", content, "accountant")
    report = operations.carry_out(
        enterprise, job, Choices(**choices), lambda *_: None, "accountant"
    )
    session.commit()
    return report


def causes(report):
    return {row: cause.en for row, cause in report.rejected}


def revisions():
    return session.scalars(sa.select(Revision).order_by(Revision.seq)).all()


def last_import():
    return session.scalars(sa.select(Import).order_by(Import.at.desc())).first()


def local_time(revision):
    return f"{revision.occurred_at.astimezone(BEIJING):%Y-%m-%d %H:%M}"
