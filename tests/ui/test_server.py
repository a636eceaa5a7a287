"""Real servers on loopback, whose look-ups of the machine's addresses are mocked."""

import http.client
import os
import socket
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from valuation.about import APP_FOLDER

START = """
import sys
from unittest.mock import patch

def looked_up():
    print("LOOKED UP", flush=True)

with patch.multiple("streamlit.net_util", get_external_ip=looked_up, get_internal_ip=looked_up):
    with patch("webbrowser.open", lambda url: print("OPENED", url, flush=True)):
        from {module} import main
        main(sys.argv[1:])
"""
COMMANDS = {
    "concession": ("valuation.cli", "--port"),
    "streamlit": ("streamlit.web.cli", "run", str(APP_FOLDER / "app.py"), "--server.port"),
}
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@contextmanager
def running(command, folder, **variables):
    """Gives the port, and a list that holds the terminal's lines once the server has stopped."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    module, *arguments = COMMANDS[command]
    variables |= {"PYTHONPATH": str(APP_FOLDER), "STREAMLIT_SERVER_HEADLESS": "false"}
    with subprocess.Popen(
        [sys.executable, "-c", START.format(module=module), *arguments, str(port)],
        cwd=folder,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            lines = [process.stdout.readline() for _ in range(3)]
            yield port, lines
        finally:
            process.kill()
        lines += process.stdout.readlines()


def status(port, path, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers | (UPGRADE if "stream" in path else {}))
        return connection.getresponse().status


@pytest.mark.parametrize("command", COMMANDS)
def test_the_server_answers_only_its_own_names_and_pages(command, tmp_path):
    with running(command, tmp_path) as (port, lines):
        for path, welcome in (("/", 200), ("/_stcore/stream", 101)):
            for own in (f"127.0.0.1:{port}", f"localhost:{port}"):
                assert status(port, path, Host=own, Origin=f"http://{own}") == welcome
            rebound = f"other.example:{port}"
            assert status(port, path, Host=rebound, Origin=f"http://{rebound}") == 403
            for origin in ("http://other.example", "http://localhost.example", "null", "http://["):
                assert status(port, path, Origin=origin) == 403
    assert [line.strip() for line in lines] == [
        f"Concession Lab is at http://127.0.0.1:{port}",
        "Press Ctrl+C to stop it.",
        f"OPENED http://127.0.0.1:{port}/",
    ]


def test_a_proxy_s_name_can_be_allowed(tmp_path):
    with running("concession", tmp_path, STREAMLIT_SERVER_ALLOWED_HOSTS="lab.example") as (port, _):
        assert (
            status(port, "/_stcore/stream", Host="lab.example", Origin="https://lab.example") == 101
        )
