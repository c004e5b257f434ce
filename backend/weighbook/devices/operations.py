"""Enrolling and revoking. Only hashes of codes and tokens are stored."""

import re
import secrets
import unicodedata
from datetime import timedelta

import sqlalchemy as sa

from weighbook.core.db import now, session
from weighbook.devices.models import Device
from weighbook.log import chain
from weighbook_sync import errors
from weighbook_sync.digests import sha256

CODE_LIFE = timedelta(hours=24)
_ALPHABET = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # no I, L, O, 0 or 1


def _code_hash(typed: str) -> str:
    return sha256(re.sub(r"[\s-]", "", unicodedata.normalize("NFKC", typed)).upper())


def issue_code(device: Device, actor_id: str | None) -> str:
    """A single-use code for a new device, or for one that has to enrol again."""
    code = "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(2))
    device.code_hash, device.code_expires_at = _code_hash(code), now() + CODE_LIFE
    chain.save(device, actor_id)
    return code


def enrol(code: str) -> tuple[Device, str]:
    """Spend a code, and return its device with a new token."""
    hash_ = _code_hash(code)
    query = sa.select(Device).where(Device.code_hash == hash_, Device.code_expires_at > now())
    if device := session.scalar(query):
        head = chain.lock(device.enterprise_id)
        session.refresh(device)
        if device.code_hash == hash_:  # nobody spent it while this request waited
            token = secrets.token_urlsafe(32)
            device.code_hash = device.code_expires_at = device.revoked_at = None
            device.token_hash, device.enrolled_at = sha256(token), now()
            device.enrolled_seq = device.enrolled_seq or head.seq
            chain.save(device, None)
            return device, token
    raise errors.Refusal(errors.BAD_ENROLMENT_CODE)


def revoke(device: Device, actor_id: str) -> None:
    device.revoked_at = now()
    device.code_hash = device.code_expires_at = None
    chain.save(device, actor_id)
