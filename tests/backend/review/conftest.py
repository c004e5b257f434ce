import pytest

from weighbook.accounts.models import Enterprise, Membership
from weighbook.core.db import session


@pytest.fixture
def plant(plant):
    """The test plant, asking for no photos so that a plain weighing raises no flag."""
    plant.edit(Enterprise, "plant", photo_kinds=[])
    return plant


@pytest.fixture
def edit_member(plant):
    def edit(user_id, **values):
        member = session.query(Membership).filter_by(user_id=user_id).one()
        plant.edit(Membership, member.id, **values)

    return edit
