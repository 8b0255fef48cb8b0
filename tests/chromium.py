"""A headless Chromium from PATH, for the tests and the benchmark of the page."""

import os
import shutil
from contextlib import contextmanager
from importlib.util import find_spec

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def missing():
    """Why no browser can be started; None if one can."""
    for program in "chromium", "chromedriver":
        if shutil.which(program) is None:
            return f"{program} is not on PATH; Debian has it in chromium and chromium-driver"
    if find_spec("selenium") is None:
        return "selenium is not installed; it is in the extra 'browser'"
    return None


@contextmanager
def started():
    """Both programs are named, so that Selenium downloads nothing."""
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in _FLAGS:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as root it starts in no other way
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        yield browser


def resize(browser, width, height):
    """Of the page itself, which may be narrower than any window."""
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def run(browser, body, *arguments):
    """The result of some JavaScript, which sees the page's ``state`` and ``views``."""
    script = f"return window.explorer.then(({{ state, views }}) => {{ {body} }});"
    return browser.execute_script(script, *arguments)


def show(browser, page, path):
    """Save the page, open the file, and wait until it is drawn."""
    page.save(path)
    browser.get(path.as_uri())
    run(browser, "")
