"""The main flow in Firefox and WebKit. Each runs on a screen of its own, with its background traffic off."""

from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.webkitgtk.service import Service

from tests.e2e.browsing import needed, run

HERE = Path(__file__).parent


def firefox(url, screen):
    return run(HERE, "node", "firefox-flow.js", needed("firefox-esr"), url, env=screen).strip()


def webkit(url, screen):
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    with webdriver.WebKitGTK(options, Service(needed("WebKitWebDriver"), env=screen)) as driver:
        driver.set_script_timeout(60)
        driver.get(url)

        def step(name):
            return driver.execute_script(f"return import('./main-flow.js').then((flow) => flow.{name}())")

        step("prepare")
        webdriver.ActionChains(driver).send_keys("**hello** there\ue007").perform()
        return step("finish")


@pytest.mark.parametrize("engine", [firefox, webkit])
def test_reading_replying_attaching_and_reacting(world, screen, engine):
    asked = world.chat.say(world.sam, world.room, "a question")["message"]
    assert engine(world.address(), screen) == "hello 90"
    sent, reacted = world.chat.getMessages(world.zoe, roomId=world.room)["messages"]
    assert (sent["content"], sent["replyTo"], len(sent["attachments"])) == ("**hello** there", asked["id"], 1)
    assert reacted["reactions"] == {"👍": [world.zoe.name]}
