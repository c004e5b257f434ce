"""Reads exported files back, with libraries other than those that wrote them."""

import io
import re
import subprocess
import zipfile
from xml.etree import ElementTree

import openpyxl
import pypdf


def workbook(content, *, formulas=False):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=not formulas)


def rows(sheet):
    """Each row's values, without its empty cells."""
    return [[v for v in row if v is not None] for row in sheet.iter_rows(values_only=True)]


def row_of(sheet, *labels):
    """What follows `labels` in the one row that holds them all."""
    (found,) = [row for row in rows(sheet) if all(label in row for label in labels)]
    return found[found.index(labels[-1]) + 1 :]


def records(sheet, first_title):
    """The rows below a one-line header, as cells by their column's title."""
    lines = list(sheet.iter_rows())
    top = next(at for at, line in enumerate(lines) if line[0].value == first_title)
    titles = [cell.value.replace("\n", "") for cell in lines[top]]
    found = [dict(zip(titles, line, strict=True)) for line in lines[top + 1 :]]
    return [record for record in found if record[titles[1]].value is not None]


def pdf_text(content):
    """With all white space removed, since lines wrap wherever they must."""
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    return re.sub(r"[\s\u200b]", "", "".join(page.extract_text() for page in pages))


def docx_rows(content):
    """Every table row as the texts of its cells."""
    body = _docx_part(content)
    return [
        [_words(cell) for cell in row.iterfind("{*}tc") if _words(cell)]
        for row in body.iterfind(".//{*}tr")
    ]


def docx_text(content):
    return "\n".join(map(_words, _docx_part(content).iterfind(".//{*}p")))


def _docx_part(content):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml"))


def _words(element):
    return "".join(text.text or "" for text in element.iterfind(".//{*}t"))


def recalculated(workbooks, folder):
    """Each workbook as LibreOffice computes it, after every stored value has been taken out."""
    for number, content in enumerate(workbooks):
        workbook(content, formulas=True).save(folder / f"{number}.xlsx")
    files = [folder / f"{number}.xlsx" for number in range(len(workbooks))]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *files], check=True, capture_output=True)
    return [workbook((folder / "out" / file.name).read_bytes()) for file in files]


def formula_results(content, computed):
    """For each formula: where it is, the value stored with it, and the value in `computed`."""
    stored = workbook(content)
    return [
        (f"{s.title}!{c.coordinate}", *(w[s.title][c.coordinate].value for w in (stored, computed)))
        for s in workbook(content, formulas=True)
        for line in s.iter_rows()
        for c in line
        if c.data_type == "f"
    ]
