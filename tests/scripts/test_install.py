"""The installer, with the real uv and pip, against an index of our own."""

import os
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from scripts import install
from scripts.install import Environment, for_uv, pip_settings

OURS = ":env:.no-input='1'"


class Index(SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.asked.append((self.headers["User-Agent"].partition("/")[0], self.command, self.path))

    def log_message(self, *_):
        pass


@pytest.fixture
def asked(tmp_path, monkeypatch):
    """Who has asked the index for what. Only pip is told of it. As the proxy, it also stops what would go astray."""
    for name in "tiny", "pip":
        (folder := tmp_path / "index" / name).mkdir(parents=True)
        with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
            for module in f"{name}_code/__init__.py", f"{name}_code/tests/test_it.py":
                wheel.writestr(module, "")
            wheel.writestr(f"{name}-1.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
            wheel.writestr(
                f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
            )
            wheel.writestr(f"{name}-1.dist-info/RECORD", "")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Index, directory=tmp_path / "index")) as server:
        server.asked, address = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for name in [name for name in os.environ if name.startswith(("PIP_", "UV_")) or "proxy" in name.lower()]:
            monkeypatch.delenv(name)
        (tmp_path / "constraints.txt").touch()
        (tmp_path / "bin").mkdir()
        variables = {"PIP_INDEX_URL": address, "PIP_QUIET": 1, "PATH": tmp_path / "bin", "HTTPS_PROXY": address}
        variables["PIP_CONFIG_FILE"] = os.devnull  # so that pip reads none of this machine's files
        for name, value in (variables | {"UV_CACHE_DIR": tmp_path / "cache", "UV_NO_CONFIG": 1}).items():
            monkeypatch.setenv(name, str(value))
        monkeypatch.setattr(install, "ROOT", tmp_path)
        yield server.asked
        server.shutdown()


@pytest.mark.parametrize(("uv", "fetcher"), [("real", "uv"), ("broken", "pip"), ("missing", "pip")])
def test_it_installs_from_pips_index_with_uv_or_else_with_pip(uv, fetcher, asked, tmp_path):
    if uv == "real":
        (tmp_path / "bin/uv").symlink_to(shutil.which("uv", path=Path(sys.executable).parent))
    elif uv == "broken":
        (tmp_path / "bin/uv").write_text("#!/bin/sh\nexit 2\n")
        (tmp_path / "bin/uv").chmod(0o755)
    environment = Environment(tmp_path / "my venv")
    environment.install("tiny")
    assert [path.parents[1].name for path in environment.folder.glob("lib/*/*/tiny_code/**/*.pyc")] == ["tiny_code"]
    subprocess.run([environment.python, "-c", "import tiny_code"], check=True)
    assert {client for client, _, path in asked if path.endswith(".whl")} == {fetcher}
    assert "CONNECT" not in {command for _, command, _ in asked}
    assert (("pip", "GET", "/uv/") in asked) == (uv == "missing")


def test_pips_settings_reach_uv_by_their_rank():
    listing = [
        *(OURS, ":env:.index-url='http://ann:secret@env'", "install.index-url='http://install'"),
        *("install.cert='/a.pem'", "global.cert='/b.pem'", "list.format='columns'", "global.no-index='true'"),
        *("global.proxy='http://proxy'", r"global.find-links='\n/one\n/two'", "global.trusted-host='env'"),
    ]
    flags, variables = for_uv(pip_settings("\n".join(listing)))
    assert {"--no-index", "--find-links=/one", "--find-links=/two", "--allow-insecure-host=env"} <= set(flags)
    assert "secret" not in " ".join(flags)
    expected = {"UV_INDEX_URL": "http://ann:secret@env", "SSL_CERT_FILE": "/a.pem", "HTTPS_PROXY": "http://proxy"}
    assert expected.items() <= variables.items()


@pytest.mark.parametrize(
    ("listing", "reason"),
    [
        ("", "does not show"),
        (f"{OURS}\nglobal.require-hashes='true'", "require-hashes"),
        (f"{OURS}\nglobal.index-url='http://a'\nglobal.index-url='http://b'", "two values"),
    ],
)
def test_uv_is_not_used_where_it_might_not_do_as_pip(listing, reason):
    with pytest.raises(ValueError, match=reason):
        for_uv(pip_settings(listing))


def test_another_python_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "version_info", (3, 14, 0))
    with pytest.raises(SystemExit, match=r"3\.13 is needed"):
        Environment(tmp_path / "venv")
    assert not (tmp_path / "venv").exists()
