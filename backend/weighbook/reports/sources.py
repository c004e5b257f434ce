"""The list of emission sources (排放源一览表), ranked by share."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from weighbook.core.i18n import both
from weighbook.exports import words
from weighbook.exports.document.figures import Figure, percent, total
from weighbook.exports.document.model import Column, Row, Span, Strong, Table
from weighbook.exports.emissions.totals import TONNES
from weighbook.exports.emissions.working import Worked
from weighbook_factors import Category, Text

# GB/T 32151.46 asks for levels and sets no limits; these are shares in per cent.
MAJOR, MINOR = 5, 1
LEVELS_NOTE = (
    f"占比按扣减前的排放量计算。本表以占比不低于 {MAJOR}% 的为主要排放源，"
    f"不低于 {MINOR}% 的为次要排放源，其余为微量排放源。"
)


@dataclass(frozen=True)
class RankedSource:
    category: Category
    name: Text
    processes: str
    tco2: Figure
    share: Fraction

    @property
    def level(self) -> Text:
        if self.share >= MAJOR:
            return both("Major source")
        return both("Minor source") if self.share >= MINOR else both("Marginal source")


def ranked(rows: Sequence[Worked]) -> list[RankedSource]:
    """Shares are of what is emitted, before any deduction."""
    groups: dict[tuple[Category, Text], list[Worked]] = {}
    for row in rows:
        if row.counted and row.part.category.sign > 0 and row.part.tco2 > 0:
            label = row.result.line.label  # of the material, where the part is one component
            name = Text(label, label) if label else row.part.name
            groups.setdefault((row.part.category, name), []).append(row)
    gross = sum(row.part.tco2 for group in groups.values() for row in group)
    found = []
    for (category, name), group in groups.items():
        processes = words.listed(row.result.line.process for row in group)
        tco2 = total([row.tco2 for row in group])
        found.append(
            RankedSource(category, name, processes, tco2, Fraction(tco2.value) * 100 / gross)
        )
    return sorted(found, key=lambda source: -source.share)


def sources_table(rows: Sequence[Worked], caption: str) -> Table:
    sources = ranked(rows)
    gross = total([source.tco2 for source in sources])
    body: list[Row] = []
    shares: list[Figure] = []
    for number, source in enumerate(sources, 1):
        shares += filter(None, [percent(source.tco2, gross)])
        about = str(number), source.category.label.zh, source.name.zh, source.processes
        body.append([*about, source.tco2, shares[-1], total(shares[:]), source.level.zh])
    body.append(Strong([Span("合计", 4), gross, total(shares)]))
    columns = [Column("序号", 5, centred=True), Column("排放类别", 19), Column("排放源", 12)]
    columns += [Column("涉及工序", 27), Column("排放量", 13, TONNES), Column("占比", 8, "%")]
    columns += [Column("累计", 8, "%"), Column("等级", 12, centred=True)]
    return Table(columns, body, caption, [LEVELS_NOTE])
