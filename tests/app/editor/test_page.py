"""The page, in headless Chromium."""

import base64
import errno
import io
import json
import os
import queue
import shutil
import time
import webbrowser

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from segcut import read_image, read_scribbles
from segcut.editor import protocol, session_file
from segcut.editor.browser import browsing
from segcut.io import write_image

BROWSERS = "chromium", "chromium-browser", "google-chrome"
ON_RIGHT_DISC = (184, 60), (196, 60)


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip(f"no browser to test the editor in: none of {', '.join(BROWSERS)} is on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def tab(browser):
    """Open an address in a new tab, which must raise no error and ask no other server."""
    faults = []

    def visit(address):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent))
        page.goto(address)
        settle(page)
        return page

    with browser.new_context(viewport={"width": 1100, "height": 700}, has_touch=True) as context:
        context.set_default_timeout(120_000)
        yield visit
    assert not faults


@pytest.fixture
def page(address, tab):
    return tab(address)


def settle(page):
    page.wait_for_selector("#stage[aria-busy=false]")


def on_screen(page, points):
    sheet = page.locator("#sheet").bounding_box()
    return (np.add(points, 0.5) * sheet["width"] / 240 + (sheet["x"], sheet["y"])).tolist()


def drag(page, key, *points):
    page.keyboard.press(key)
    start, *rest = on_screen(page, points)
    page.mouse.move(*start)
    page.mouse.down()
    for point in rest:
        page.mouse.move(*point)
    page.mouse.up()


def shown_mask(page):
    page.keyboard.press("3")
    settle(page)
    picture = page.evaluate("document.getElementById('result').toDataURL()")
    with Image.open(io.BytesIO(base64.b64decode(picture.split(",")[1]))) as image:
        return np.array(image.convert("L")) > 0


def test_draw_undo_reload_and_save(page, session, photo, discs):
    assert_array_equal(shown_mask(page), discs[0] | discs[1])
    drag(page, "b", *ON_RIGHT_DISC)
    assert_array_equal(shown_mask(page), discs[0])
    page.keyboard.press("Control+z")
    assert_array_equal(shown_mask(page), discs[0] | discs[1])
    page.click("#redo")
    settle(page)

    page.reload()
    settle(page)
    assert_array_equal(shown_mask(page), discs[0])

    page.click("#save")
    page.wait_for_selector("text=Saved ")
    assert_array_equal(read_image(session.files.outputs["mask"]), 255 * discs[0])
    assert_array_equal(read_image(session.files.outputs["cutout"])[..., 3] > 127, discs[0])
    assert_array_equal(
        read_scribbles(session.files.outputs["scribbles"], photo), session.editor.markers
    )


def test_fast_strokes_arrive_in_order(page, session, monkeypatch):
    delays, apply = [0.05] * 4 + [1], protocol.apply
    monkeypatch.setattr(protocol, "apply", lambda *edit: (time.sleep(delays.pop()), apply(*edit)))
    for index, key in enumerate("obobe"):  # each covers all but the start of the one before
        drag(page, key, (20 + 30 * index, 12), (220, 12))
    settle(page)
    assert session.editor.markers[12, 20:170:30].tolist() == [2, 1, 2, 1, 0]


def test_box_smoothness_and_drawing_when_zoomed(page, session, discs):
    drag(page, "r", (220, 90), (160, 30))
    page.fill("#smoothness", "2")
    assert_array_equal(shown_mask(page), discs[1])
    assert session.editor.smoothness == 2

    page.keyboard.press("+")
    before = page.locator("#sheet").bounding_box()["x"]
    drag(page, "h", (120, 60), (100, 70))
    assert page.locator("#sheet").bounding_box()["x"] < before
    drag(page, "o", (130, 40))
    settle(page)
    np.testing.assert_allclose(np.argwhere(session.editor.markers).mean(axis=0), (40, 130), atol=1)


def test_touch_and_pen(page, session):
    device = page.context.new_cdp_session(page)

    def touch(kind, *places):
        points = [{"x": x, "y": y} for x, y in places]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    page.keyboard.press("o")
    left, middle, right, pen = on_screen(page, [(100, 20), (120, 20), (140, 20), (120, 100)])
    touch("touchStart", left)
    touch("touchMove", right)
    touch("touchEnd")
    for kind in "mousePressed", "mouseReleased":
        event = {"type": kind, "x": pen[0], "y": pen[1], "button": "left", "pointerType": "pen"}
        device.send("Input.dispatchMouseEvent", event | {"clickCount": 1})
    settle(page)
    assert session.editor.markers[[20, 100], 120].tolist() == [2, 2]

    drawn, zoom = session.editor.objects, int(page.inner_text("#zoom")[:-1])
    touch("touchStart", left, middle)
    touch("touchMove", left, right)
    touch("touchEnd")
    settle(page)
    assert int(page.inner_text("#zoom")[:-1]) == pytest.approx(2 * zoom, abs=3)
    assert session.editor.objects is drawn


def test_three_pictures_by_clicks_outlive_a_kill(command, tab, photo, discs, tmp_path):
    photo[discs[1]] = photo[discs[1]][:, [1, 0, 2]]  # a red disc and a green one
    markup = "b 写真" if os.name == "nt" else "b <img src=x onerror=alert(1)>写真"
    (tmp_path / "photos").mkdir()
    for name in "a", markup, "c":
        write_image(tmp_path / "photos" / f"{name}.png", photo)
    server, address = command("photos", "-o", "out")
    page = tab(address)

    drag(page, "c", (50, 60))
    assert_array_equal(shown_mask(page), discs[0])
    page.keyboard.press("n")
    settle(page)
    assert page.inner_text("#name") == page.inner_text("#pictures [aria-current=true]")
    assert page.inner_text("#name") == f"{markup}.png"
    drag(page, "x", (50, 60))
    assert_array_equal(shown_mask(page), discs[1])
    page.keyboard.press("Enter")
    settle(page)
    drag(page, "c", (190, 60))
    page.keyboard.press("a")
    drag(page, "c", (50, 60))
    settle(page)
    page.fill("#objects [aria-current=true] [type=text]", "<b>red</b> disc")
    page.keyboard.press("Enter")
    assert_array_equal(shown_mask(page), discs[0] | discs[1])

    server.kill()
    page.wait_for_selector("#alarm:has-text('has stopped')")
    page = tab(command("photos", "-o", "out")[1])
    assert (page.inner_text("#position"), page.inner_text("#done")) == ("3 / 3", "2 of 3 done")
    assert page.locator("#objects [type=text]").last.input_value() == "<b>red</b> disc"
    assert page.locator("img, b").count() == 1  # the photo
    for mask in discs[0] | discs[1], discs[1], discs[0]:
        assert_array_equal(shown_mask(page), mask)
        page.keyboard.press("ArrowLeft")
    page.click("#export")
    page.wait_for_selector("text=Exported 3 pictures")
    coco = json.loads((tmp_path / "out" / "photos.coco.json").read_text())
    assert [each["name"] for each in coco["categories"]] == ["object", "<b>red</b> disc"]


def test_a_second_tab_is_told_and_overwrites_nothing(page, tab, address, discs):
    late = tab(address)
    late.route("**/revision*", lambda route: route.fulfill(body="0"))  # it has not yet noticed
    drag(page, "b", *ON_RIGHT_DISC)
    settle(page)
    drag(late, "b", (44, 60), (56, 60))
    late.wait_for_selector("#notice:has-text('was not made')")
    late.unroute("**/revision*")
    assert_array_equal(shown_mask(late), discs[0])
    late.keyboard.press("z")
    page.wait_for_selector("#notice:has-text('another tab')")
    assert_array_equal(shown_mask(page), discs[0] | discs[1])


def test_a_full_disk_is_shown_until_the_work_is_written(page, session, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(session_file, "write", fail)
        drag(page, "b", *ON_RIGHT_DISC)
        page.wait_for_selector("#alarm:has-text('No space left')")
    page.wait_for_selector("#alarm", state="hidden")
    assert len(session_file.read(session.files.session).objects[0].strokes) == 1


def test_a_failed_save_is_shown_until_one_succeeds(page, session):
    session.files.outputs["mask"].mkdir()
    page.keyboard.press("s")
    page.wait_for_selector("#notice:has-text('two.mask.png')")
    session.files.outputs["mask"].rmdir()
    page.keyboard.press("s")
    page.wait_for_selector("#notice", state="hidden")


def test_the_photo_has_room_on_any_screen(page):
    for width, height in (360, 640), (740, 360), (800, 600), (2560, 1440):
        page.set_viewport_size({"width": width, "height": height})
        stage = page.locator("#stage").bounding_box()
        assert stage["width"] > width / 2 and stage["height"] > height / 3
        assert page.evaluate("document.body.scrollWidth") <= width


def test_the_private_file_leads_to_the_page(browser, address, monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr(webbrowser, "open", opened.put)
    with browsing(address), browser.new_page() as page:
        page.goto(opened.get(timeout=10), wait_until="commit")
        settle(page)
        assert page.url == address
