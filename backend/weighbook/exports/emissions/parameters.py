"""Where each factor came from: its origin, its document, and whether it is second-hand."""

from collections.abc import Sequence

from weighbook.exports import words
from weighbook.exports.document.model import Column, Row, Table
from weighbook.exports.emissions.working import Worked, wholly_fossil
from weighbook_factors import Input, Origin

# These are activity data.
_NOT_FACTORS = ("product_t", "metal_pct")
_MEASURED = (Origin.MEASURED, Origin.SUPPLIER)
_SOURCES_LISTED = 2


def parameters_table(rows: Sequence[Worked], caption: str) -> Table:
    """A measured parameter that varies has one row, with its range."""
    groups: dict[tuple[object, ...], list[tuple[str, Input]]] = {}
    for row in rows:
        for item in row.part.inputs:
            if item.origin and item.name not in _NOT_FACTORS and not wholly_fossil(item):
                varies = item.origin in _MEASURED or item.name == "enthalpy"
                key = row.name, item.label.zh, words.unit(item.unit), words.origin(item)
                found = groups.setdefault((*key, None if varies else (item.value, item.note)), [])
                found.append((row.result.line.month, item))
    months = {month for found in groups.values() for month, _ in found}
    body: list[Row] = []
    for (name, label, unit, origin, _), found in groups.items():
        values = sorted({item.value for _, item in found})
        value = values[0] if len(values) == 1 else words.between(values[0], values[-1])
        notes = list(dict.fromkeys(item.note.zh for _, item in found if item.note))
        source = "；".join(notes) if len(notes) <= _SOURCES_LISTED else "各月不同，见月度台账"
        used = {month for month, _ in found}
        if used != months:
            source = words.listed([source, f"用于 {words.month_runs(used)}"], "；")
        body.append([str(name), str(label), value, str(unit), str(origin), source])
    columns = [
        Column("名称", 14),
        Column("参数", 15),
        Column("数值", 16, centred=True),
        Column("单位", 13, centred=True),
    ]
    marked = any(item.second_hand for found in groups.values() for _, item in found)
    columns += [Column("数据来源", 11, centred=True), Column("出处", 40)]
    return Table(columns, body, caption, [words.SECOND_HAND_NOTE] * marked)
