import gc
import os

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tests.operations.commands import call
from tests.support import EVERYTHING, Folder, backfill_example, program, slow
from tnuos_pipeline.pipeline.stage_cache import StageCache

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1,localhost"
if not EVERYTHING:  # Waiting for the disk protects only against a power cut.
    os.fsync = lambda _: None

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def pytest_collection_modifyitems(items):
    for item in items:
        if "page" in item.fixturenames:
            item.add_marker(slow)
    # The libraries' millions of objects would be walked again at each full collection.
    gc.freeze()
    gc.set_threshold(50_000)


_OUTCOMES = {}


@pytest.fixture(autouse=True)
def shared_stages(request, monkeypatch):
    """In the quick run, tests share the stages whose inputs are the same, as runs of a year do.

    The tests of operations do not, as they are about what is kept and what is worked out again.
    """
    if not EVERYTHING and request.path.parent.name != "operations":
        begin = StageCache.__init__

        def sharing(cache, inputs):
            begin(cache, inputs)
            cache._in_memory = _OUTCOMES

        monkeypatch.setattr(StageCache, "__init__", sharing)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example's `inputs`, and a `store` with its four years. Tests must not change either."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "example"
    with FileLock(root.with_suffix(".lock")):
        if not root.exists():
            call("init", root / "inputs")
            if EVERYTHING:
                backfill_example(root)
            else:  # The same results, without starting Dagster four times.
                for start in range(2024, 2028):
                    Folder.at(root).save(start)
    return root


@pytest.fixture
def page():
    """A page in headless Chromium, with the errors that it logs."""
    chromium = program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
        tab = browser.new_page(viewport={"width": 1280, "height": 900})
        tab.errors = []
        tab.on("pageerror", lambda error: tab.errors.append(str(error)))
        tab.route(
            lambda url: not url.startswith(("file:", "http://127.0.0.1:")),
            lambda route: route.abort(),
        )
        yield tab
        browser.close()
