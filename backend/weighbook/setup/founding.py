"""Makes an enterprise that can be used at once."""

from weighbook.accounts.models import Enterprise, Role, User
from weighbook.accounts.operations import add_enterprise, add_user
from weighbook.plant import operations as plant
from weighbook.plant.models import AccountingUnit
from weighbook.plant.rules import one_of
from weighbook_factors import METHODS, PROVINCES

FOUNDER_ROLES = (Role.ADMIN, Role.ACCOUNTANT, Role.SUPERVISOR)
WHOLE_PLANT = "全厂"


def found(enterprise: Enterprise, admin: User, actor_id: str | None) -> Enterprise:
    enterprise.name = plant.clean_name(enterprise.name)
    one_of(enterprise, "method", METHODS)
    one_of(enterprise, "province", (None, *PROVINCES))
    add_enterprise(enterprise, actor_id)
    add_user(enterprise.id, admin, FOUNDER_ROLES, actor_id)
    plant.save(AccountingUnit(enterprise_id=enterprise.id, name=WHOLE_PLANT), actor_id)
    plant.add_store(enterprise, plant.FIRST_STORE, actor_id)
    return enterprise
