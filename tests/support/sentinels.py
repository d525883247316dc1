"""A master, its replicas and three Sentinels, on loopback."""

import redis

from tests.support.ports import free_port
from tests.support.processes import eventually

PASSWORD = "s3cret"


class Replicated:
    def __init__(self, cluster, program, replicas):
        self.cluster, self.program, self.processes = cluster, program, {}
        self.ports = [free_port() for _ in range(1 + replicas)]
        lines = [f"requirepass {PASSWORD}", f"masterauth {PASSWORD}", "repl-diskless-sync-delay 0", 'save ""']
        for port in self.ports:
            self._start(
                port, lines + ([f"replicaof 127.0.0.1 {self.ports[0]}"] if port != self.ports[0] else [])
            )
        self.wait_for_replicas(self.ports[0])
        cluster.settings["redis_url"] = f"redis://:{PASSWORD}@127.0.0.1:{self.ports[0]}/0"

    def _start(self, port, lines, *flags):
        (directory := self.cluster.directory / str(port)).mkdir()
        (directory / "conf").write_text(
            "\n".join(["bind 127.0.0.1", f"port {port}", f'dir "{directory}"', *lines])
        )
        self.processes[port] = self.cluster.spawn([self.program, directory / "conf", *flags])

    def server(self, port):
        return redis.Redis("127.0.0.1", port, password=PASSWORD, retry=None)

    def wait_for_replicas(self, port):
        server = self.server(port)
        eventually(lambda: str(server.info("replication")).count("online") == len(self.ports) - 1)

    def watched(self, down_after_ms=2000):
        ports = [free_port() for _ in range(3)]
        watch = [f"monitor Jobs 127.0.0.1 {self.ports[0]} 2", f"auth-pass Jobs {PASSWORD}"]
        watch += [f"down-after-milliseconds Jobs {down_after_ms}", "failover-timeout Jobs 6000"]
        for port in ports:
            self._start(port, ["requirepass guard", *(f"sentinel {line}" for line in watch)], "--sentinel")
        self.sentinels = [
            redis.Redis("127.0.0.1", port, password="guard", retry=None, protocol=2) for port in ports
        ]
        eventually(lambda: all(self._state(each)["num-other-sentinels"] == 2 for each in self.sentinels))
        self.cluster.settings |= {
            "redis_url": f"redis://:{PASSWORD}@Jobs/0",
            "redis_sentinels": ",".join(f"127.0.0.1:{port}" for port in ports),
            "redis_sentinel_password": "guard",
        }
        return self

    def _state(self, sentinel):
        words = sentinel.execute_command("SENTINEL", "MASTER", "Jobs")
        pairs = zip(words[::2], words[1::2], strict=True)
        return {name.decode(): int(value) for name, value in pairs if value.isdigit()}

    def master_port(self):
        return self._state(self.sentinels[0])["port"]

    def fail_over(self):
        """A planned one. Returns once the old master follows the new."""
        old = self.master_port()

        def is_begun():
            try:
                return self.sentinels[-1].execute_command("SENTINEL", "FAILOVER", "Jobs")
            except (
                redis.ResponseError
            ) as error:  # it has not yet seen the replica, or the end of the last one
                if not str(error).startswith(("NOGOODSLAVE", "INPROG")):
                    raise

        eventually(is_begun)
        eventually(lambda: self.master_port() != old)
        self.wait_for_replicas(self.master_port())
