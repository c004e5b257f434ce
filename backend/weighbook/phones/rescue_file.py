"""Reads a rescue file, whose format is in docs/sync.md."""

import json
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from weighbook.core.failures import invalid
from weighbook.core.guards import too_large
from weighbook.core.i18n import both
from weighbook_factors.text import Text
from weighbook_sync import errors, limits

# A file that was unpacked and packed again may have gained a folder.
_MANIFEST = re.compile(r"(?:^|[/\\])rescue\.json$")
_PHOTO = re.compile(r"(?:^|[/\\])photos[/\\]([0-9a-f]{64})\.(?:jpg|pdf)$")


def _refusal(problem: Text) -> errors.Refusal:
    return invalid(problem, "file")


def _not_one() -> errors.Refusal:
    return _refusal(both("This is not a whole rescue file. Export it again from the phone."))


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    # RuntimeError is a password, or JSON nested past any use; OSError a seek before the start.
    except (BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError):
        raise _not_one() from None


class RescueFile:
    def __init__(self, stream: IO[bytes]) -> None:
        if stream.seek(0, os.SEEK_END) > limits.IMPORT_BYTES:
            raise too_large(limits.IMPORT_BYTES)
        with _unpacking():
            self._zip = ZipFile(stream)
        members = self._zip.infolist()
        if sum(member.file_size for member in members) > limits.IMPORT_UNPACKED_BYTES:
            raise errors.Refusal(errors.TOO_LARGE, limit=Text("500 MB unpacked", "解压后 500 MB"))
        self._photos = {m[1]: member for member in members if (m := _PHOTO.search(member.filename))}

        manifest = self._manifest([m for m in members if _MANIFEST.search(m.filename)])
        self.enterprise_id: object = manifest.get("enterprise_id")
        self.device_id: object = manifest.get("device_id")
        self.changes: list[Any] = manifest["changes"]

    @property
    def photo_hashes(self) -> list[str]:
        return list(self._photos)

    def photo(self, hash_: str) -> bytes:
        return self._read(self._photos[hash_], limits.FILE_BYTES)

    def _manifest(self, found: list[ZipInfo]) -> dict[str, Any]:
        if len(found) > 1:
            raise _refusal(both("This holds several rescue files. Import them one at a time."))
        if not found:
            raise _not_one()
        content = self._read(found[0], limits.IMPORT_BYTES)
        with _unpacking():
            manifest = json.loads(content)
        if not isinstance(manifest, dict) or manifest.get("format") != "weighbook-rescue":
            raise _not_one()
        if manifest.get("version") != 1:
            raise _refusal(both("This rescue file is of an unknown version. Update the server."))
        if not isinstance(manifest.get("changes"), list):
            raise _not_one()
        if len(manifest["changes"]) > limits.IMPORT_ROWS:
            raise errors.Refusal(errors.TOO_LARGE, limit=Text("500,000 entries", "50 万条记录"))
        return manifest

    def _read(self, member: ZipInfo, limit: int) -> bytes:
        if member.file_size > limit:
            raise too_large(limit)
        # Only these two unpack in bounded memory when the stated size is a lie.
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise _not_one()
        with _unpacking(), self._zip.open(member) as file:
            return file.read(member.file_size + 1)
