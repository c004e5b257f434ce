"""Quality checks. Each file here that has a `TITLE` and a `check(batch)` is one rule."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType

from weighbook.review.checks.batch import Batch
from weighbook.review.checks.flag import Flag


@cache
def rules() -> dict[str, ModuleType]:
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    modules = {name: importlib.import_module(f"{__name__}.{name}") for name in names}
    return {name: module for name, module in modules.items() if hasattr(module, "TITLE")}


def run(batch: Batch) -> dict[str, list[Flag]]:
    """Each revision's flags by its id. They do not depend on what else is in the batch."""
    flags: dict[str, list[Flag]] = {revision.id: [] for revision in batch.revisions}
    if flags:
        for name, rule in rules().items():
            for finding in rule.check(batch):
                flags[finding.revision.id].append(Flag(name, rule.TITLE, *finding[1:]))
    return flags
