"""The service in the test's own process: Flask's test client, fakeredis with Lua, and work run on demand."""

import io
import pickle
from math import inf
from urllib.parse import urlsplit

import fakeredis
import requests
import urllib3

from rfexposure_service.api.app import create_app
from rfexposure_service.api.context import Context
from rfexposure_workers.masters import Master
from rfexposure_workers.runner import Runner
from rfexposure_workers.settings import Settings
from rfexposure_workers.store import Store
from rfexposure_workers.store.queue.work import Queue
from tests.support.processes import Client


class _Redis(fakeredis.FakeRedis):
    def execute_command(self, command, *arguments, **options):
        """fakeredis does not know a script's first line, whose flags only matter on a full server."""
        if command == "EVAL":
            arguments = (f"--{arguments[0]}", *arguments[1:])
        return super().execute_command(command, *arguments, **options)


class _InProcess(requests.adapters.HTTPAdapter):
    def __init__(self, app):
        super().__init__()
        self.app = app

    def send(self, request, **_):
        url = urlsplit(request.url)
        options = {"query_string": url.query, "headers": dict(request.headers), "data": request.body}
        with self.app.test_client().open(url.path, method=request.method, **options) as answer:
            raw = urllib3.HTTPResponse(
                io.BytesIO(answer.data), list(answer.headers), answer.status_code, preload_content=False
            )
        return self.build_response(request, raw)


def in_this_process(jobs, processes):
    """Stands in for `in_order`. Tests with real workers, and test_isolation.py, cover the child processes."""
    for job in jobs:
        run = pickle.loads(pickle.dumps(job.run))
        try:
            yield run()
        except Exception as error:
            yield job.instead(f"failed with {type(error).__name__}")


class FakeService:
    """A queue in `working` is worked off as soon as it is woken. Others wait for `work`, or for a test's own claims."""

    def __init__(self, health_dir, working=(), server=None, **settings):
        settings = Settings(
            redis_url="redis://fake", health_dir=health_dir, rate_per_second=100_000, **settings
        )
        self.server = (
            server or fakeredis.FakeServer()
        )  # another's, for a service that is started anew on its data
        self.store = Store(settings, Master(settings, _Redis(server=self.server)))
        self.working, self.runner = set(working), Runner(self.store, self._wake)
        self.app = create_app(settings, Context(self.store, self._wake))
        self.api = self.client()

    def client(self, tenant=None, secret=None, **key):
        client = Client(
            "http://localhost", secret or (tenant and self.store.api_keys.create(tenant, **key)[1])
        )
        client.mount("http://", _InProcess(self.app))
        return client

    def _wake(self, queue, count):
        if count and queue in self.working:
            self.work(queue)

    def work(self, queue=Queue.ASSESS):
        while self.runner.run_next(queue):
            pass

    def upkeep(self):
        """With every chore due."""
        self.store.redis.delete("rfx:tidied", "rfx:scanned")
        self.store.archive.upkeep(inf)

    def leave_redis(self):
        """As if no finished job were recent any more."""
        self.store.archive.mover.move_all()

    def lapse_leases(self):
        """As if every worker had died, and every retry had come due."""
        for item in self.store.redis.zrange("rfx:leases", 0, -1):
            self.store.redis.zadd("rfx:leases", {item: 0})
        self.store.work.sweep()
