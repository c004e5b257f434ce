"""The headings of the report's data tables. Those of B.2 to B.6 are the standard's own."""

from collections.abc import Mapping
from dataclasses import dataclass

from weighbook_factors import Category

_WEIGHTED = "全年参数为各月数值的加权平均值。"
_EITHER = "t 或 10⁴ Nm³"


@dataclass(frozen=True, kw_only=True)
class Form:
    """`parameters` gives the title and unit of each, in the order in which they multiply."""

    sheet: str
    title: str
    categories: tuple[Category, ...]
    subject: str
    quantity: str
    unit: str = "t"
    parameters: Mapping[str, tuple[str, str]]
    #: Its table in Annex B of GB/T 32151.46, if it has one, and its title there.
    number: str = ""
    annex_title: str = ""
    optional: tuple[str, ...] = ()
    ticked: tuple[str, ...] = ()
    components: str = ""
    processes: bool = False
    energy: bool = False
    tonnes: str = "tCO₂"
    notes: tuple[str, ...] = (_WEIGHTED,)


FORMS = (
    Form(
        sheet="燃料燃烧",
        number="B.2",
        title="化石燃料燃烧的活动数据和排放因子数据一览表",
        categories=(Category.COMBUSTION,),
        subject="燃料品种",
        quantity="燃烧量",
        unit=_EITHER,
        parameters={
            "ncv": ("低位发热量", "GJ/t 或\nGJ/10⁴ Nm³"),
            "carbon_per_gj": ("单位热值含碳量", "tC/GJ"),
            "carbon_content": ("含碳量", "tC/t 或\ntC/10⁴ Nm³"),
            "oxidation_pct": ("碳氧化率", "%"),
            "fossil_pct": ("化石燃料占比", "%"),
        },
        optional=("carbon_content", "fossil_pct"),
        ticked=("ncv", "carbon_content", "oxidation_pct"),
        notes=(_WEIGHTED + "两种来源都标出的，表示各月来源不同。",),
    ),
    Form(
        sheet="还原剂",
        title="能源作为原材料用途的活动数据和排放因子数据一览表",
        categories=(Category.REDUCTANT,),
        subject="还原剂品种",
        quantity="消耗量",
        unit=_EITHER,
        parameters={"factor": ("排放因子", "tCO₂/t 或\ntCO₂/10⁴ Nm³")},
        processes=True,
    ),
    Form(
        sheet="碳酸盐",
        number="B.3",
        title="碳酸盐使用过程分解的活动数据及排放因子一览表",
        categories=(Category.CARBONATES,),
        subject="碳酸盐原料种类（批次）",
        quantity="碳酸盐原料消耗量",
        components="碳酸盐组分",
        parameters={
            "purity_pct": ("原料中碳酸盐组分的纯度", "%"),
            "factor": ("碳酸盐组分的二氧化碳排放因子", "tCO₂/t"),
            "conversion_pct": ("分解率", "%"),
        },
        processes=True,
    ),
    Form(
        sheet="草酸和尿素",
        title="草酸、尿素使用过程的活动数据及排放因子一览表",
        categories=(Category.OXALIC_ACID, Category.UREA),
        subject="原料种类",
        quantity="消耗量",
        parameters={
            "purity_pct": ("纯度", "%"),
            "factor": ("排放因子", "tCO₂/t"),
            "conversion_pct": ("分解率", "%"),
        },
        processes=True,
    ),
    Form(
        sheet="残存有机物",
        number="B.4",
        title="残存有机物裂解的活动数据及排放因子一览表",
        categories=(Category.ORGANICS,),
        subject="残存有机物种类（批次）",
        quantity="残存有机物消耗量",
        parameters={
            "content_pct": ("残存有机物组分的含量", "%"),
            "factor": ("残存有机物组分的二氧化碳排放因子", "tCO₂/t"),
            "conversion_pct": ("裂解率", "%"),
        },
    ),
    Form(
        sheet="原材料碳平衡",
        title="原材料消耗的碳平衡数据一览表",
        categories=(Category.FEEDSTOCK,),
        subject="原材料、产品或废物",
        quantity="数量",
        unit=_EITHER,
        parameters={"carbon_content": ("含碳量", "tC/t 或\ntC/10⁴ Nm³")},
        notes=(_WEIGHTED + "随产品和废物带出的碳记为负值。",),
    ),
    Form(
        sheet="氧化亚氮",
        title="氧化亚氮排放的活动数据及排放因子一览表",
        categories=(Category.N2O,),
        subject="产品",
        quantity="产量",
        parameters={
            "factor": ("生成因子", "kgN₂O/t"),
            "removal_pct": ("去除效率", "%"),
            "uptime_pct": ("尾气处理设备使用率", "%"),
        },
        tonnes="tCO₂e",
    ),
    Form(
        sheet="回收利用",
        title="二氧化碳回收利用量一览表",
        categories=(Category.RECOVERED,),
        subject="项目",
        quantity="回收且外供的气体体积",
        unit="10⁴ Nm³",
        parameters={"purity_pct": ("纯度", "%"), "density": ("密度", "t/10⁴ Nm³")},
        notes=("回收利用量从排放总量中扣减。",),
    ),
    Form(
        sheet="电力",
        number="B.5",
        title="购入及输出的电力产生的活动数据及排放因子数据一览表",
        annex_title="购入电力产生的活动数据及排放因子数据一览表",
        categories=(Category.ELECTRICITY_IN, Category.ELECTRICITY_OUT),
        subject="项目",
        quantity="电量",
        unit="MW·h",
        parameters={"factor": ("排放因子", "tCO₂/(MW·h)")},
        energy=True,
        notes=(),
    ),
    Form(
        sheet="热力",
        number="B.6",
        title="购入及输出的热力产生的活动数据及排放因子数据一览表",
        categories=(Category.HEAT_IN, Category.HEAT_OUT),
        subject="项目",
        quantity="热量",
        unit="GJ",
        parameters={"factor": ("排放因子", "tCO₂/GJ")},
        energy=True,
        notes=(),
    ),
)

# The rows of Table B.1, in the standard's words.
ANNEX_B_SOURCES = {
    "combustion": "化石燃料燃烧产生的二氧化碳排放",
    "carbonates": "碳酸盐分解产生的二氧化碳排放",
    "organics": "残存有机物裂解产生的二氧化碳排放",
    "energy": "购入电力和购入及输出的热力产生的排放",
    "electricity_in": "购入的电力产生的二氧化碳排放",
    "heat_in": "购入的热力产生的二氧化碳排放",
    "heat_out": "输出的热力产生的二氧化碳排放",
    "direct": "不包括购入电力和购入及输出的热力所产生的二氧化碳排放",
    "total": "包括购入电力和购入及输出的热力所产生的二氧化碳排放",
}
