"""The Lua scripts, each with the prelude and with a check of its rights before its first write."""

import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from rfexposure_workers.store.redis_keys import Key

_CALL = re.compile(r"redis\.call\('([A-Z]+)'")
_KEY = re.compile(r"\bKey\.([A-Z_]+)")

# The least number of arguments of each command that a script calls. Some servers check rights only on a whole call.
_ARGUMENTS = {
    0: "TIME",
    1: "EXISTS GET HGETALL HKEYS HLEN LLEN PERSIST PTTL SMEMBERS UNLINK ZCARD",
    2: "EXPIRE HDEL HEXISTS HGET HMGET PEXPIRE PEXPIREAT SADD SET SREM ZREM ZSCORE",
    3: "HINCRBY HSET HSETNX SETRANGE ZADD ZRANGE ZRANGEBYSCORE",
}
SAMPLE_CALLS = {
    command: (command, *[Key.RIGHTS] * count)
    for count, commands in _ARGUMENTS.items()
    for command in commands.split()
}

# Lua does not roll back, so a script that lacks a right must not start.
_CHECK = """
for _, call in ipairs({%s}) do
  if not may(unpack(call)) then
    return redis.error_reply('NOPERM This Redis user may not run ' .. call[1] .. ' on rfx:* keys. Nothing was changed.')
  end
end
"""


class Script(NamedTuple):
    source: str
    sha1: str


@cache
def scripts() -> dict[str, Script]:
    sources = {
        path.name.removesuffix(".lua"): _KEY.sub(lambda name: repr(getattr(Key, name[1])), path.read_text())
        for path in (files(__package__) / "lua").iterdir()
    }
    basics, *parts = (
        sources.pop(f"prelude_{name}") for name in ("basics", "queues", "deliveries", "records")
    )
    built = {}
    for name, source in sources.items():
        flags, _, body = source.partition("\n")
        body = "\n".join([*parts, body])
        calls = (SAMPLE_CALLS[command] for command in sorted(set(_CALL.findall(basics + body))))
        check = _CHECK % ", ".join("{'" + "', '".join(call) + "'}" for call in calls)
        whole = "\n".join(
            [flags, basics, "" if "no-writes" in flags else check, "if args.fence then fence() end", body]
        )
        built[name] = Script(whole, hashlib.sha1(whole.encode(), usedforsecurity=False).hexdigest())
    return built
