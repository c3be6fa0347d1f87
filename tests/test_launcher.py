"""The constrained-voters command, and real Jupyter servers on 127.0.0.1."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from importlib.metadata import entry_points, version
from pathlib import Path

import nbformat
import pytest
import websocket

from cvlib import launcher
from cvlib.storage import WIDGET_VIEW

NAMES = ["00_start_here.ipynb", "01_next.ipynb"]


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Install a course of two chapters, and record each start of JupyterLab."""
    notebooks = tmp_path / "package" / "notebooks"
    notebooks.mkdir(parents=True)
    for name in [*NAMES, "Untitled.ipynb"]:
        (notebooks / name).write_text(f"original {name}")
    calls = []
    monkeypatch.setattr(launcher, "PACKAGE", notebooks.parent)
    monkeypatch.setattr(launcher, "open_lab", lambda *given: calls.append((Path.cwd(), *given)))
    monkeypatch.chdir(tmp_path)
    return calls


def test_command_is_installed():
    (command,) = entry_points(group="console_scripts", name="constrained-voters")
    assert command.load() is launcher.main


def test_copies_the_chapters_and_opens_the_first(opened, tmp_path):
    launcher.main(["mes cours/été 1", "--no-browser"])
    folder = tmp_path / "mes cours" / "été 1"
    assert {p.name: p.read_text() for p in folder.iterdir()} == {n: f"original {n}" for n in NAMES}
    assert opened == [(folder, NAMES[0], ["--no-browser"])]


def test_value_of_an_option_is_not_taken_for_the_folder(opened, tmp_path):
    launcher.main(["--port", "8890"])
    assert opened == [(tmp_path / launcher.DEFAULT_FOLDER, NAMES[0], ["--port", "8890"])]


@pytest.mark.parametrize("arguments", [["here", "--copy-only"], ["--copy-only", "here"]])
def test_copy_only_stops_after_the_copy(opened, arguments):
    launcher.main(arguments)
    assert sorted(os.listdir("here")) == NAMES
    assert opened == []


def test_keeps_what_is_there_and_says_so(opened, capsys):
    Path(NAMES[1]).write_text("my answers")
    launcher.main([".", "--copy-only"])
    assert Path(NAMES[1]).read_text() == "my answers"
    copied, kept = capsys.readouterr().out.split("Kept")
    assert "Copied 1 of 2" in copied
    assert NAMES[1] in kept and NAMES[0] not in kept


def test_failed_copy_leaves_no_half_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        launcher.copy_course([tmp_path / "vanished.ipynb"], tmp_path / "copy")
    assert os.listdir(tmp_path / "copy") == []


# A file in the way stops even root, whom permissions do not.
@pytest.mark.parametrize("folder", ["a file", "a file/inside"])
def test_unwritable_folder_gets_a_plain_message(opened, folder):
    Path("a file").write_text("mine")
    with pytest.raises(SystemExit, match="Cannot write to .*a file"):
        launcher.main([folder])
    assert Path("a file").read_text() == "mine"
    assert opened == []


def test_installation_without_notebooks_gets_a_plain_message(opened):
    (launcher.PACKAGE / "notebooks" / NAMES[0]).unlink()
    with pytest.raises(SystemExit, match="has no notebooks"):
        launcher.main([])


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--help"], 0, "--copy-only"),
        (["--version"], 0, f"constrained-voters {version('constrained-voters')}"),
        (["my", "folder"], 2, "unrecognized arguments: folder"),
        (["--copy-only", "--no-browser"], 2, "leave out: --no-browser"),
    ],
)
def test_help_version_and_mistakes_copy_nothing(opened, capsys, arguments, status, words):
    with pytest.raises(SystemExit) as stop:
        launcher.main(arguments)
    assert stop.value.code == status
    assert words in "".join(capsys.readouterr())
    assert os.listdir() == ["package"]


class Server:
    """A running Jupyter server, as its runtime file describes it."""

    def __init__(self, info):
        self.port, self.token, self.root = info["port"], info["token"], Path(info["root_dir"])

    def request(self, method, path, body=None, *, token=True):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            headers = {"Authorization": f"token {self.token}"} if token else {}
            connection.request(method, path, body and json.dumps(body), headers)
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def evaluate(self, expression):
        """Return the repr of an expression's value in a new python3 kernel."""
        kernel = json.loads(self.request("POST", "/api/kernels", {"name": "python3"}).body)
        address = f"ws://127.0.0.1:{self.port}/api/kernels/{kernel['id']}/channels"
        channel = websocket.create_connection(
            f"{address}?token={self.token}", timeout=60, http_no_proxy=["127.0.0.1"]
        )
        header = {"msg_id": "1", "msg_type": "execute_request", "session": "1", "version": "5.3"}
        content = {"code": "", "silent": True, "user_expressions": {"value": expression}}
        message = {"header": header, "parent_header": {}, "metadata": {}, "content": content}
        try:
            channel.send(json.dumps({**message, "channel": "shell"}))
            while (reply := json.loads(channel.recv()))["header"]["msg_type"] != "execute_reply":
                pass
        finally:
            channel.close()
        return reply["content"]["user_expressions"]["value"]["data"]["text/plain"]

    def saved_formats(self):
        """Save a notebook that shows a widget, and return the formats that reach the disk."""
        bundle = {WIDGET_VIEW: {"model_id": "1"}, "image/png": "AAAA"}
        cell = nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("display_data", bundle)])
        model = {"type": "notebook", "content": nbformat.v4.new_notebook(cells=[cell])}
        assert self.request("PUT", "/api/contents/saved.ipynb", model).status == 201
        return set(nbformat.read(self.root / "saved.ipynb", 4).cells[0].outputs[0].data)


@contextmanager
def serving(arguments, folder, home, **variables):
    """Run Python with `arguments` as a server with private settings, and stop it afterwards."""
    environment = {
        **{name: value for name, value in os.environ.items() if not name.startswith("JUPYTER")},
        "PATH": os.defpath,  # as with pipx, the environment's programs are not on it
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "IPYTHONDIR": str(home / "ipython"),
        **variables,
    }
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    log = home / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, *arguments, *options],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 120
        while b"Control-C" not in log.read_bytes():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        (info,) = (home / "data" / "runtime").glob("jpserver-*.json")
        yield Server(json.loads(info.read_text()))
    finally:
        process.send_signal(signal.SIGTERM)
        process.wait(60)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """JupyterLab as both commands open it, for a reader with Jupyter settings of their own."""
    home = tmp_path_factory.mktemp("home")
    kernel = {"argv": ["another-python"], "display_name": "Another", "language": "python"}
    settings = {"ServerApp": {"root_dir": str(home)}}
    for path, content in [
        (home / "data/kernels/python3/kernel.json", kernel),
        (home / "config/jupyter_server_config.json", settings),
    ]:
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(content))
    folder = home / "cours d'été"
    folder.mkdir()
    code = "import sys, cvlib.launcher as c; c.open_lab('00_start_here.ipynb', sys.argv[1:])"
    with serving(["-c", code], folder, home, JUPYTER_PREFER_ENV_PATH="0") as server:
        yield server


def test_lab_opens_on_the_first_chapter(lab):
    assert lab.root.name == "cours d'été"
    assert lab.request("GET", "/").getheader("Location").startswith(f"/lab/tree/{NAMES[0]}")


def test_lab_needs_its_token(lab):
    assert lab.request("GET", "/api/contents", token=False).status == 403
    assert lab.request("GET", "/api/contents").status == 200


def test_kernel_is_this_python_even_if_another_is_registered(lab):
    assert lab.evaluate("__import__('sys').prefix") == repr(sys.prefix)


def test_lab_saves_the_still_without_the_view(lab):
    assert lab.saved_formats() == {"image/png"}


def test_plain_jupyter_lab_does_so_too(tmp_path):
    with serving(["-m", "jupyterlab"], tmp_path, tmp_path) as server:
        assert server.saved_formats() == {"image/png"}


def test_binders_settings_open_the_first_chapter(tmp_path):
    binder = Path(__file__).resolve().parents[1] / "binder"
    variables = {"JUPYTER_CONFIG_PATH": str(binder)}
    with serving(["-m", "jupyterlab"], tmp_path, tmp_path, **variables) as server:
        location = server.request("GET", "/").getheader("Location")
    assert location.startswith(f"/lab/tree/notebooks/{NAMES[0]}")
