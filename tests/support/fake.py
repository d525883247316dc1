"""The service in the test's own process: Flask's test client, fakeredis with Lua, and work run on demand."""

import io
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
from rfexposure_workers.store.work import Queue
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


class FakeService:
    """A queue in `working` is worked off as soon as it is woken. Others wait for `work`, or for a test's own claims."""

    def __init__(self, health_dir, working=(), **settings):
        settings = Settings(
            redis_url="redis://fake", health_dir=health_dir, rate_per_second=100_000, **settings
        )
        self.store = Store(settings, Master(settings, _Redis(server=fakeredis.FakeServer())))
        self.working, self.runner = set(working), Runner(self.store, self._wake)
        self.app = create_app(settings, Context(self.store, self._wake))
        self.api = self.client()

    def client(self, tenant=None):
        client = Client("http://localhost", tenant and self.store.api_keys.create(tenant)[1])
        client.mount("http://", _InProcess(self.app))
        return client

    def _wake(self, queue, count):
        if count and queue in self.working:
            self.work(queue)

    def work(self, queue=Queue.ASSESS):
        while self.runner.run_next(queue):
            pass

    def lapse_leases(self):
        """As if every worker had died, and every retry had come due."""
        for item in self.store.redis.zrange("rfx:leases", 0, -1):
            self.store.redis.zadd("rfx:leases", {item: 0})
        self.store.work.sweep()
