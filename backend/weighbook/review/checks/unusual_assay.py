"""An assay far from the method's default, once converted to as-received."""

from collections.abc import Iterator
from fractions import Fraction

from weighbook.core.formats import figure
from weighbook.core.i18n import _l, both
from weighbook.plant.models import Material
from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Finding, Findings
from weighbook_factors import conversions
from weighbook_factors.defaults import default_key, find_default
from weighbook_factors.materials import find_material
from weighbook_factors.problems import InputError
from weighbook_factors.text import Text
from weighbook_sync.kinds.base import Data

TITLE = _l("Unusual assay")
SHARE = Fraction(1, 4)


def check(batch: Batch) -> Findings:
    for revision in batch.revisions:
        material = batch.directory.material(revision.material_id)
        if revision.kind != "assay" or material is None:
            continue
        try:
            results = list(_results(revision.data, material, batch.enterprise.method))
        except InputError:
            yield Finding(revision, both("Its results cannot be converted to as-received values."))
            continue
        for name, value, unit, default, default_unit in results:
            if unit != default_unit or abs(value - default) > default * SHARE:
                explanation = both(
                    "%(result)s: %(value)s %(unit)s as received, "
                    "against a default of %(default)s %(default_unit)s.",
                    result=name,
                    value=figure(value, 2),
                    unit=unit,
                    default=figure(default, 2),
                    default_unit=default_unit,
                )
                yield Finding(revision, explanation)


def _results(
    data: Data, material: Material, method: str
) -> Iterator[tuple[Text, Fraction, str, Fraction, str]]:
    """Each result that has a default: its name, value and unit, and the default's."""
    basis = data.get("basis", "as_received")
    moisture = data["moisture_pct"] if basis != "as_received" else 0
    sample = data["air_dried_moisture_pct"] if basis == "air_dried" else 0
    if "purity_pct" in data:
        purity = conversions.to_as_received(data["purity_pct"], moisture, sample).value
        yield both("Purity"), purity, "%", Fraction(100), "%"

    fuel = find_material(material.substance or material.name)
    ncv, per_gj = (
        find_default(default_key(method, "fuel", fuel.key, name)) if fuel else None
        for name in ("ncv", "carbon_per_gj")
    )
    if ncv and "ncv" in data:
        step = conversions.convert_ncv(data["ncv"], data["ncv_unit"])
        if moisture and step.result.unit == "GJ/t":
            step = conversions.ncv_to_as_received(step.value, moisture, sample)
        yield both("Calorific value"), step.value, step.result.unit, ncv.value, ncv.unit
    if ncv and per_gj and ncv.unit == "GJ/t" and "carbon_pct" in data:
        carbon = conversions.to_as_received(data["carbon_pct"], moisture, sample).value
        yield both("Elemental carbon"), carbon, "%", ncv.value * per_gj.value * 100, "%"
