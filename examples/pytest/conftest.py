"""A lab for pytest, driven only by REST and the command line. `pkilab` must be on the PATH."""

import json
import os
import subprocess
import urllib.request

import pytest


class Lab:
    def __init__(self, data_dir):
        self.data_dir = data_dir
        server = json.loads((data_dir / "server.json").read_text())
        self.url = server["url"]
        self.api = server["adminUrl"] + "/api/v1"
        self.token = (data_dir / "admin.token").read_text().strip()
        # The lab is on loopback, whatever proxy the job has.
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def rest(self, method, path, body=None):
        request = urllib.request.Request(
            self.api + path,
            method=method,
            data=None if body is None else json.dumps(body).encode(),
            headers={"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"},
        )
        with self.opener.open(request) as response:
            return json.load(response)

    def command(self, *args):
        """Returns what it printed as JSON. A wait or probe that fails has `passed` false."""
        done = subprocess.run(
            ["pkilab", *args, "--json", "--data-dir", self.data_dir],
            env=own_environment(),
            capture_output=True,
            text=True,
        )
        assert done.stdout, done.stderr
        return json.loads(done.stdout)


def own_environment():
    """Without the variables that would point a command at another lab."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PKILAB_")}


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("lab")
    on_loopback = ["--host", "127.0.0.1", "--port", "0", "--admin-port", "0", "--grpc-port", "0"]
    serve = ["pkilab", "serve", "--data-dir", data_dir, *on_loopback]
    with subprocess.Popen(serve, env=own_environment(), stdout=subprocess.PIPE, text=True) as server:
        try:
            assert "is ready" in server.stdout.readline()
            yield Lab(data_dir)
        finally:
            server.terminate()
