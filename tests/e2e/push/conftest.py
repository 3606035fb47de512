import pytest

from tests.e2e.browsing import WAIT_MS
from tests.e2e.push.device import FLAGS, Device
from tests.support.push_service import running_push_service


@pytest.fixture
def service():
    with running_push_service() as service:
        yield service


@pytest.fixture
def device(site, browser, chromium, screen, service, console, tmp_path):
    """It asks for `site` so as to close before that does."""
    with browser.browser_type.launch_persistent_context(
        tmp_path / "profile", executable_path=chromium, headless=False, env=screen, args=FLAGS
    ) as context:
        context.set_default_timeout(WAIT_MS)
        context.grant_permissions(["notifications"])
        console.watch(context)
        yield Device(context, service, screen)
