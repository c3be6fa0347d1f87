"""Drive JupyterLab in Chromium. The browser tests and benchmarks/latency.py share this."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
JUPYTER_LAB = [sys.executable, "-m", "jupyterlab"]
SCREEN = {"width": 1280, "height": 720}
PATIENCE = 300  # seconds; a guard against hangs, never a test of speed


def chromium_path():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    """Start the system's Chromium, which can reach nothing but 127.0.0.1."""
    from playwright.sync_api import sync_playwright

    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium_path(),
            args=["--disable-background-networking", "--disable-gpu", offline],
        )
        try:
            yield browser
        finally:
            browser.close()


class Server:
    """A JupyterLab on 127.0.0.1 with its token on, for use in a `with` statement.

    `command` runs in `folder`. All of Jupyter's settings and records go under `home`.
    """

    def __init__(self, folder, home, command=JUPYTER_LAB):
        self.folder, self.home, self.command = Path(folder), Path(home), command

    def __enter__(self):
        self.home.mkdir(parents=True, exist_ok=True)
        environment = {k: v for k, v in os.environ.items() if not k.startswith("JUPYTER")} | {
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "IPYTHONDIR": str(self.home / "ipython"),
            "JUPYTER_CONFIG_DIR": str(self.home / ".jupyter"),
            "JUPYTER_DATA_DIR": str(self.home / "data"),
            "JUPYTER_RUNTIME_DIR": str(self.home / "runtime"),
        }
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--allow-root"]
        options += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
        log = self.home / "server.log"
        with log.open("w") as file:
            self.process = subprocess.Popen(
                [*self.command, *options],
                cwd=self.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        try:
            deadline = time.monotonic() + PATIENCE
            while "Use Control-C" not in log.read_text(errors="replace"):
                if self.process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
                time.sleep(0.1)
            (record,) = (self.home / "runtime").glob("jpserver-*.json")
            record = json.loads(record.read_text())
            self.url, self.token = record["url"], record["token"]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.terminate()  # the server shuts its kernels down first
        try:
            self.process.wait(30)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def forget_the_last_visit(self):
        """Drop open tabs and deck mode, which JupyterLab restores, and decline its news."""
        lab = self.home / ".jupyter" / "lab"
        shutil.rmtree(lab, ignore_errors=True)
        settings = lab / "user-settings" / "@jupyterlab" / "apputils-extension"
        settings.mkdir(parents=True)
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')


@contextmanager
def visit(browser, server, path=None):
    """Open a notebook in a new window, or else the server's first page. End its kernel after."""
    server.forget_the_last_visit()
    context = browser.new_context(viewport=SCREEN)
    context.set_default_timeout(1000 * PATIENCE)
    context.add_init_script(path=Path(__file__).with_name("page.js"))
    try:
        page = context.new_page()
        place = f"lab/tree/{quote(path)}" if path else ""
        page.goto(f"{server.url}{place}?token={server.token}")
        page.wait_for_function("course.isOpen()", polling=100)
        yield Notebook(page)
    finally:
        sessions, key = f"{server.url}api/sessions", {"Authorization": f"token {server.token}"}
        for page in context.pages:
            page.close()
        for session in context.request.get(sessions, headers=key).json():
            context.request.delete(f"{sessions}/{session['id']}", headers=key)
        context.close()


class Notebook:
    """The notebook in a page. What has to be looked at inside the page is in page.js."""

    def __init__(self, page):
        self.page = page
        self.patience = 30  # seconds for a picture or a formula, after which it counts as missing

    def command(self, name):
        self.page.evaluate("name => void jupyterapp.commands.execute(name)", name)

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.page.wait_for_function("course.hasRun()", polling=200)
        self.page.wait_for_function("course.widgetsAreShown()", polling=100)

    def save_and_reopen(self):
        """Save, end the kernel, close the notebook, and open it with a new kernel."""
        self.page.evaluate("course.panel().context.save()")
        self.page.evaluate("course.reopen()")
        self.page.wait_for_function("course.isOpen()", polling=100)

    def until(self, condition):
        """Tell whether a condition comes true before our patience ends."""
        deadline = time.monotonic() + self.patience
        while not condition():
            if time.monotonic() > deadline:
                return False
            self.page.wait_for_timeout(50)
        return True

    def faults(self, kind):
        """List the faults of one kind (see page.js) that remain when the page has had its time."""
        question = f"course.faults.{kind}()"
        self.until(lambda: not self.page.evaluate(question))
        return self.page.evaluate(question)

    def picture(self):
        return self.page.evaluate("course.picture()")

    def changes_picture(self, action):
        before = self.picture()
        action()
        return self.until(lambda: self.picture() != before)

    def settle(self):
        """Wait until no new picture has come for a second."""
        quiet = "performance.now() > Math.max(course.clock.frames.at(-1), since) + 1000"
        since = self.page.evaluate("performance.now()")
        self.page.wait_for_function(f"since => {quiet}", arg=since, polling=100)

    def controls(self, within=".jp-OutputArea"):
        """Return the sliders' handles and then the plain buttons, by their labels."""
        area = self.page.locator(within)
        sliders = {
            slider.locator(".widget-label").text_content(): slider.locator(".noUi-handle")
            for slider in area.locator(".widget-slider").all()
        }
        return sliders | {b.text_content(): b for b in area.locator(".widget-button").all()}

    def play_and_stop_buttons(self):
        return self.page.locator(".widget-play button").all()[:2]

    def dead_controls(self):
        """Use every control once, and list those that leave the picture as it was."""
        dead = []
        for label, control in self.controls().items():
            if not self.changes_picture(partial(control.press, key_for(control))):
                dead.append(label)
        if buttons := self.play_and_stop_buttons():
            play, stop = buttons
            if not self.changes_picture(play.click):
                dead.append("play")
            play.click()  # pauses
            self.settle()
            if not self.changes_picture(stop.click):
                dead.append("stop")
        return dead

    def slides(self):
        """Present the notebook with the space bar, and pause at each complete slide."""
        self.page.evaluate("course.select(0)")
        self.command("deck:start")
        self.page.wait_for_selector(".jp-Deck .jp-deck-mod-visible")
        self.page.wait_for_timeout(1200)  # deck folds the side panels again after one second
        # Deck hears keys only while its own arrows have the focus.
        arrow = self.page.locator(".jp-Deck-Remote .jp-deck-mod-direction-forward")
        arrow.focus()
        previous = None
        while (active := self.page.evaluate("course.activeCell()")) != previous:
            if slide := self.page.evaluate("course.slide()"):
                yield slide
                arrow.focus()
            self.page.keyboard.press("Space")
            previous = active
        self.page.click(".jp-Deck-Remote .jp-deck-mod-stop")
        self.page.wait_for_selector(".jp-Deck", state="detached")


def key_for(control, rightward=True):
    """Return the key that presses a button, or moves a slider: the other way if at its end."""
    now = control.get_attribute("aria-valuenow")
    if now is None:
        return "Enter"
    at_end = now == control.get_attribute("aria-valuemax" if rightward else "aria-valuemin")
    return "ArrowRight" if rightward != at_end else "ArrowLeft"
