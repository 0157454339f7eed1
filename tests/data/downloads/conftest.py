import os
from pathlib import Path

import pytest
import yaml
from loopback import sitecustomize
from loopback.server import Server

from boundedlab.pipeline.config import CONFIG


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """The only place that a test here, or a process that it starts, can connect to."""
    with Server() as server:
        monkeypatch.chdir(tmp_path)
        monkeypatch.delenv("FRED_API_KEY", raising=False)
        monkeypatch.setenv(sitecustomize.PORT, str(server.server_port))
        monkeypatch.setenv("PYTHONPATH", str(Path(sitecustomize.__file__).parent), os.pathsep)
        for case in (str.lower, str.upper):
            for name in ("http_proxy", "https_proxy", "all_proxy"):
                monkeypatch.setenv(case(name), server.url)
            monkeypatch.setenv(case("no_proxy"), "127.0.0.1")
        yield server
        assert not server.strays


@pytest.fixture
def network(server):
    """The `downloads` section of the config, with every shipped address replaced."""
    shipped = yaml.safe_load((CONFIG / "config.yaml").read_text())["downloads"]
    addresses = {
        "fred_api": f"{server.url}/api",
        "fred_csv": f"{server.url}/fredgraph.csv",
        "alfred_csv": f"{server.url}/alfredgraph.csv",
        "yahoo": f"{server.url}/{{host}}",
    }
    assert addresses.keys() == shipped["addresses"].keys()
    return {
        "addresses": addresses,
        "published": {name: f"{server.url}/{name}" for name in shipped["published"]},
        "timeout": 20,
        "attempts": 3,
        "backoff": 0,
        "longest_wait": 5,
        "interval": 0,
    }
