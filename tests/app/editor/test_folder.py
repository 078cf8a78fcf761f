import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from segcut import io
from segcut.editor.parameters import OPEN_PICTURES
from segcut.editor.protocol import Protocol

STROKE = {"action": "background", "points": [[184, 60], [196, 60]], "radius": 3}


@pytest.fixture
def photos(reopen, photo):
    Path("photos").mkdir()
    for name in "abcde":
        io.write_image(f"photos/{name}.png", photo)
    return "photos"


def driver(folder):
    protocol = Protocol(folder)
    return lambda **request: json.loads(protocol.answer(request).body.partition(b"\n")[0])


def test_leaving_saves_edits_and_a_new_process_resumes(reopen, photos, discs):
    folder = reopen(photos, outputs={"mask": Path("out")})
    ask = driver(folder)
    ask(**STROKE)
    for index in range(1, 5):
        ask(action="go", to=index)
    assert sum(map(folder.is_open, range(5))) == OPEN_PICTURES
    ask(action="go", to=2)
    assert ask(**STROKE)["progress"] == "d.s.."
    assert_array_equal(io.read_image("out/a.mask.png") > 0, discs[0])
    state = driver(reopen(photos, outputs={"mask": Path("out")}))(action="look")
    assert (state["name"], state["progress"]) == ("c.png", "d.s..")


def test_pictures_are_in_the_order_of_their_numbers(reopen, photos):
    for name in "a10", "a9", "7":
        shutil.copy("two.png", f"photos/{name}.png")
    assert [image.stem for image in reopen(photos).places.images[:4]] == ["7", "a9", "a10", "a"]


def test_a_namesake_in_another_folder_is_neither_done_nor_exported(reopen, photos, photo):
    driver(reopen(photos))(action="save")
    shutil.copytree(photos, "others")
    assert reopen("others").progress == b"d...."  # a copy of the picture has the same mask
    io.write_image("others/a.png", photo[::-1])
    others = reopen("others")
    assert others.progress == b"....."
    with pytest.raises(ValueError, match="nothing to export"):
        others.export()


def test_the_finer_pass_of_one_tab_does_not_turn_down_another(reopen):
    ask = driver(reopen())
    revision = ask(action="select", point=[50, 60])["revision"]
    assert not ask(action="refine", revision=revision)["isDraft"]
    assert not ask(action="add", revision=revision)["notices"]


def test_outputs_beside_the_pictures_are_not_pictures(reopen, photos):
    driver(reopen(photos, outputs={"mask": Path(photos)}))(action="save")
    again = reopen(photos, outputs={"mask": Path(photos)})
    assert (len(again), again.current) == (5, 1)


def test_only_the_picture_shown_and_the_next_are_read(reopen, photos, monkeypatch):
    for number in range(300):
        Path(photos, f"z{number}.jpg").touch()
    read, read_picture = [], io.read_picture
    monkeypatch.setattr(
        io, "read_picture", lambda path: read.append(path.name) or read_picture(path)
    )
    folder = reopen(photos)
    assert not read
    Protocol(folder).prepare(0)
    folder._background.submit(int).result()
    assert read == ["a.png", "b.png"] and "png" in vars(folder.session(1))


def test_a_bad_picture_is_named_and_passed(reopen, photos):
    Path("photos/b.png").write_bytes(b"no picture")
    ask = driver(reopen(photos))
    assert "b.png" in ask(action="go", to=1)["failure"]
    assert ask(action="go", to=2)["width"] == 240


def test_a_failed_save_on_leaving_is_reported(reopen, photos):
    ask = driver(reopen(photos))
    ask(**STROKE)
    Path("a.mask.png").mkdir()
    state = ask(action="go", to=1)
    assert "a.png was not saved" in state["notices"][0] and state["progress"] == "s...."


def test_a_folder_of_priors_need_not_be_complete(reopen, photos, discs):
    Path("priors").mkdir()
    io.write_image("priors/b.png", 255 * discs[1].astype(np.uint8))
    folder = reopen(photos, hints={"prior": Path("priors")})
    assert folder.session(0).editor.current.basis.prior is None
    assert folder.session(1).editor.current.basis.prior.area == discs[1].sum()


def test_pycocotools_reads_the_export(reopen, photos, discs):
    coco = pytest.importorskip("pycocotools.coco")
    ask = driver(reopen(photos))
    with pytest.raises(ValueError, match="nothing to export"):
        ask(action="export")
    ask(action="go", to=3)
    ask(action="add")
    ask(action="box", box=[160, 30, 220, 90])
    ask(action="describe", name="right")
    reopen(photos).export()
    found = coco.COCO("photos.coco.json")
    assert [image["file_name"] for image in found.imgs.values()] == ["d.png"]
    for each, name, mask in zip(found.anns.values(), ["object", "right"], discs, strict=True):
        assert found.cats[each["category_id"]]["name"] == name
        assert_array_equal(found.annToMask(each), mask)
