"""Lays out the working: a table for each kind of source, with a column for each input."""

from collections.abc import Callable, Iterable, Sequence

from weighbook.exports import words
from weighbook.exports.document.figures import Figure, total
from weighbook.exports.document.model import Cell, Column, Row, Section, Span, Strong, Table
from weighbook.exports.emissions.working import Worked, wholly_fossil
from weighbook_factors import Apart, Category, Input, Source

_SHEETS = {
    "燃料燃烧": [Category.COMBUSTION],
    "还原剂": [Category.REDUCTANT],
    "碳酸盐等": [Category.CARBONATES, Category.OXALIC_ACID, Category.UREA],
    "残存有机物": [Category.ORGANICS],
    "原材料碳平衡": [Category.FEEDSTOCK],
    "氧化亚氮": [Category.N2O],
    "回收利用": [Category.RECOVERED],
    "电力": [Category.ELECTRICITY_IN, Category.ELECTRICITY_OUT],
    "热力": [Category.HEAT_IN, Category.HEAT_OUT],
    "直接填报": [Category.STATED],
}
_SPLIT = ("consumed", "product_t", "metal_pct", "atomic_mass", "carbon_pct", "q", "ad1", "ad2")
# Names that are not here keep the order in which the formulas take them.
_FIRST = ("mass", "enthalpy", "temperature_c", "quantity", "ncv", "carbon_per_gj", "carbon_content")
_DIRECTIONS = {"in": "购入", "out": "输出"}
_APART = {Apart.BIOMASS: "生物质部分，单独报告", Apart.EXPORTED_POWER: "不扣减"}
_CARBON_FLOWS = {"in": "投入", "out": "产出"}


def working_sections(rows: Sequence[Worked], *, months: bool = False) -> list[Section]:
    """Every figure of `rows` stands in one of these."""
    lead = _Lead(rows, months)
    tables = {"含碳量": _carbon(rows, lead), "还原剂划分": split_table(rows, months)}
    for name, categories in _SHEETS.items():
        found = [row for row in rows if row.part.category in categories]
        tables[name] = _sources(name, found, lead) if found else None
    return [Section(name, [table], landscape=True) for name, table in tables.items() if table]


def described(row: Worked) -> str:
    """A part's name, with what sets it apart from others of that name."""
    line, part, name = row.result.line, row.part, row.name
    flows = _CARBON_FLOWS if line.source is Source.FEEDSTOCK else _DIRECTIONS
    marks = (
        flows.get(line.direction),
        "绿电" if line.green else "",
        "工序间转供" if line.internal else "",
        _APART.get(part.apart, "单独报告") if part.apart else "",
    )
    return f"{name}（{words.listed(marks, '，')}）" if any(marks) else name


class _Lead:
    """The columns that say which line a row is."""

    def __init__(self, rows: Iterable[Worked], months: bool) -> None:
        self.parts: dict[Column, Callable[[Worked], str]] = {}
        if months:
            self.parts[Column("月份", 9, centred=True)] = lambda row: row.result.line.month
        if len({row.result.line.accounting_unit for row in rows}) > 1:
            self.parts[Column("核算单元", 13)] = lambda row: row.result.line.accounting_unit
        self.parts[Column("工序", 16)] = lambda row: row.result.line.process or words.UNALLOCATED
        self.parts[Column("名称", 18)] = described

    def __call__(self, row: Worked) -> list[Cell]:
        return [text(row) for text in self.parts.values()]


def _columns(rows: Sequence[Worked], names: Iterable[str]) -> dict[str, Column]:
    columns = {}
    for name in names:
        if items := [row.input(name) for row in rows if name in row.figures]:
            unit = words.units(item.unit for item in items)
            columns[name] = Column(items[0].label.zh, 14, unit)
    return columns


def _origins(items: Iterable[Input]) -> str:
    groups: dict[str, list[str]] = {}
    for item in items:
        if item.origin and not wholly_fossil(item):
            groups.setdefault(words.origin(item), []).append(item.label.zh)
    if len(groups) == 1:
        return next(iter(groups))
    return "；".join(f"{words.listed(labels)}：{origin}" for origin, labels in groups.items())


def _shown_inputs(row: Worked) -> list[str]:
    """The inputs of a row's own table; the split and the carbon content have theirs."""
    names: list[str] = []
    own = ("energy_gj", "fuel_factor", "factor", "tco2")
    for step in row.part.steps:
        if step.result.name in own or row.result.line.source is Source.HEAT:
            names += [item.name for item in step.inputs if item.name in row.figures]
    return names


def _formulas(rows: Iterable[Worked]) -> list[str]:
    notes = {}
    for row in rows:
        split = row.result.line.source is Source.FUEL_AND_REDUCTANT
        steps = [
            s for s in row.part.steps if not split or s.result.name not in (*_SPLIT, "quantity")
        ]
        text = "；".join(step.formula.zh for step in steps)
        notes[text] = f"{text}。依据：{row.part.clause.zh}。" if row.part.clause else text
    return list(notes.values())


def _sources(name: str, rows: Sequence[Worked], lead: _Lead) -> Table:
    names = list(dict.fromkeys(name for row in rows for name in _shown_inputs(row)))
    names.sort(key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))
    inputs = _columns(rows, names)
    mixed = len({row.part.activity.unit for row in rows}) > 1
    body: list[Row] = []
    for row in rows:
        own = _shown_inputs(row)
        unit = [words.unit(row.part.activity.unit)] * mixed
        figures = [row.figures[name] if name in own else None for name in inputs]
        body.append([*lead(row), *unit, *figures, row.tco2, _origins(map(row.input, own))])
    before = [*lead.parts, *[Column("单位", 8, centred=True)] * mixed, *inputs.values()]
    for category in dict.fromkeys(row.part.category for row in rows if row.counted):
        counted = [row.tco2 for row in rows if row.counted and row.part.category is category]
        body.append(Strong([Span(f"{category.label.zh}合计", len(before)), total(counted)]))
    marked = any(item.second_hand for row in rows for item in row.part.inputs)
    return Table(
        [
            *before,
            Column("排放量", 13, words.unit(rows[0].part.steps[-1].unit)),
            Column("参数来源", 34),
        ],
        body,
        f"排放量计算：{name}",
        [*_formulas(rows), *[words.SECOND_HAND_NOTE] * marked],
    )


def _carbon(rows: Sequence[Worked], lead: _Lead) -> Table | None:
    """Carbon content that is itself worked out, as from a gas analysis."""
    steps = {
        row.figures["carbon_content"]: (row, step)
        for row in rows
        for step in row.part.steps
        if step.result.name == "carbon_content"
    }
    if not steps:
        return None
    names = dict.fromkeys(item.name for _, step in steps.values() for item in step.inputs)
    columns = _columns([row for row, _ in steps.values()], [*names, "carbon_content"])
    body: list[Row] = [
        [*lead(row), *(row.figures.get(name) for name in columns)] for row, _ in steps.values()
    ]
    notes = list(dict.fromkeys(step.formula.zh for _, step in steps.values()))
    return Table([*lead.parts, *columns.values()], body, "气体燃料含碳量的计算", notes)


def splits(rows: Sequence[Worked]) -> list[tuple[Worked, Figure]]:
    """The reductant part of each line that is split, and the quantity that is left as fuel."""
    burnt = {
        id(row.result): row.figures["quantity"]
        for row in rows
        if row.part.category is Category.COMBUSTION
    }
    return [
        (row, burnt[id(row.result)])
        for row in rows
        if "ad1" in row.figures and row.part.category is Category.REDUCTANT
    ]


def split_table(
    rows: Sequence[Worked], months: bool, caption: str = "燃料兼还原剂的划分"
) -> Table | None:
    found, lead = splits(rows), _Lead(rows, months)
    if not found:
        return None
    reducing = [row for row, _ in found]
    gas = ["carbon_content"] * any("carbon_pct" not in row.figures for row in reducing)
    inputs = _columns(reducing, [*_SPLIT[:5], *gas, *_SPLIT[5:]])
    unit = words.units(row.part.activity.unit for row in reducing)
    body: list[Row] = [
        [*lead(row), *map(row.figures.get, inputs), row.figures["quantity"], fuel]
        for row, fuel in found
    ]
    formulas = [s for row in reducing for s in row.part.steps if s.result.name in ("ad1", "ad2")]
    notes = [
        *dict.fromkeys(step.formula.zh for step in formulas),
        "AD1 与 AD2 之和用作还原剂，其余用作燃料。",
    ]
    columns = [Column("用作还原剂", 13, unit), Column("用作燃料", 13, unit)]
    return Table([*lead.parts, *inputs.values(), *columns], body, caption, notes)
