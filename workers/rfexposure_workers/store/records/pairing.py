"""Redis and the archive as a pair. Redis names its archive; one that does not is new, or has lost its files."""

from rfexposure_workers.errors import UnsuitableArchiveError
from rfexposure_workers.settings import sqlite_path
from rfexposure_workers.store.redis_keys import Key
from rfexposure_workers.store.server import Server
from rfexposure_workers.store.tenancy.registers import Registers


class Pairing:
    def __init__(self, server: Server, registers: Registers) -> None:
        self.server, self.registers, self.database = server, registers, registers.database

    def check(self) -> None:
        """Records must never be split between two archives."""
        paired_id = self.server.redis.hget(Key.PAIRING, "id")
        if paired_id is None:
            self.pair()
        elif paired_id.decode() != self.database.id:
            raise UnsuitableArchiveError(
                "This Redis belongs to another archive than the configured one. Check RFEXPOSURE_DATABASE_URL. "
                "To change databases, export, and import with an empty Redis. "
                f"If the earlier archive is gone for good, delete the key {Key.PAIRING} in Redis."
            )

    def pair(self) -> None:
        """The name comes last, so that a Redis which has it has the keys too."""
        self.registers.reconcile(thoroughly=True)
        url = self.database.url
        # A process that is given only this Redis can then find the file. A server's URL may hold a password.
        fields = {"id": self.database.id, "url": url if sqlite_path(url) else None}
        stored = [each and each.decode() for each in self.server.redis.hmget(Key.PAIRING, *fields)]
        # On a full disk, even a write that changes nothing ends the server.
        if stored != list(fields.values()):
            self.server.commit("put", key=Key.PAIRING, fields=fields)
