"""The embedded server's append-only file, whose end a power cut can leave filled with zeros."""

import re
import shutil
import subprocess
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from rfexposure_service.launcher.processes import LaunchError

_COMMAND = re.compile(rb"\*[0-9]+\r\n\$[0-9]+\r\n[A-Za-z]+\r\n")


class Repair(NamedTuple):
    copy: Path
    removed_bytes: int


def _latest_file(directory: Path) -> Path | None:
    """The manifest lists the files in order, and only the last is ever appended to."""
    folder = directory / "store" / "appendonlydir"
    try:
        names = re.findall(
            r"^file (\S+) .*type i", (folder / "appendonly.aof.manifest").read_text(), re.MULTILINE
        )
    except (OSError, UnicodeError):
        return None
    return folder / names[-1] if names and (folder / names[-1]).is_file() else None


def ends_in_zeros(directory: Path) -> bool:
    """A whole command ends with a line feed, and the server itself drops one that is merely cut short."""
    path = _latest_file(directory)
    if path is None or not path.stat().st_size:
        return False
    with path.open("rb") as file:
        file.seek(-1, 2)
        return file.read() == b"\0"


def repair(directory: Path, server: Path, *, discard: bool) -> Repair | None:
    """Cuts the file after its last whole change. None if it is sound. The server must be stopped."""
    path = _latest_file(directory)
    if path is None:
        return None
    sound_bytes, size = _sound_bytes(path, server), path.stat().st_size
    if sound_bytes == size:
        return None
    if not discard and _has_changes_after_the_damage(path, sound_bytes):
        raise LaunchError(
            f"{path} is damaged at byte {sound_bytes:,} of {size:,}, and whole changes follow the damage. Cutting "
            "it there loses jobs that were acknowledged. Restore a backup, or add --discard to cut it anyway."
        )
    copy = directory / f"damaged-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"
    try:
        copy.mkdir(mode=0o700)
        shutil.copytree(path.parent, copy / path.parent.name)
    except OSError:
        shutil.rmtree(copy, ignore_errors=True)
        raise LaunchError(
            f"There is no room in {directory} for a copy, so nothing was changed. Free some space."
        ) from None
    with path.open("r+b") as file:
        file.truncate(sound_bytes)
    return Repair(copy, size - sound_bytes)


def _sound_bytes(path: Path, server: Path) -> int:
    """Run under the name valkey-check-aof, the server's program checks the file and changes nothing."""
    if not path.stat().st_size:
        return 0
    with tempfile.TemporaryFile() as output:
        subprocess.run(
            ["valkey-check-aof", path], executable=server, stdout=output, env={"LC_ALL": "C"}, check=False
        )
        output.seek(0)
        said = output.read()
    if found := re.search(rb"ok_up_to=([0-9]+)", said):
        return int(found[1])
    raise LaunchError(
        f"{path} could not be checked: {said[-300:].decode(errors='replace')} Restore a backup."
    )


def _has_changes_after_the_damage(path: Path, sound_bytes: int) -> bool:
    """An interrupted write leaves only one partial change at the end of the file. A completed change ends in EXEC."""
    with path.open("rb") as file:
        file.seek(sound_bytes)
        rest = file.read().rstrip(b"\0")
    after_zeros = rest.partition(b"\0" * 64)[2]
    return b"\r\nexec\r\n" in rest.lower() or bool(_COMMAND.search(after_zeros))
