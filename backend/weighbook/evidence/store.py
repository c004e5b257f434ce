"""Where the bytes are kept."""

import os
import secrets
from pathlib import Path

from weighbook.core.settings import settings


class FolderStore:
    def __init__(self, root: Path) -> None:
        self.root = root

    def path(self, enterprise_id: str, sha256: str) -> Path:
        return self.root / enterprise_id / sha256[:2] / sha256

    def get(self, enterprise_id: str, sha256: str) -> bytes:
        return self.path(enterprise_id, sha256).read_bytes()

    def put(self, enterprise_id: str, sha256: str, content: bytes, *, durable: bool = True) -> None:
        """Once this returns the file is whole, and if `durable` it survives a power cut."""
        path = self.path(enterprise_id, sha256)
        changed = [path.parent]
        while not changed[-1].exists():
            changed.append(changed[-1].parent)
        if len(changed) > 1:
            path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{secrets.token_hex(4)}.part")
        try:
            with draft.open("wb") as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(path)
        except OSError:
            draft.unlink(missing_ok=True)
            raise
        if durable and os.name == "posix":  # Windows cannot open a folder to flush it
            for folder in changed:
                descriptor = os.open(folder, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)


def store() -> FolderStore:
    return FolderStore(settings().data / "evidence")
