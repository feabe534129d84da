import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from nmrlib.explorers import Canvas, Control, Explorer, load, names
from nmrlib.explorers.renderers.sliders import move
from nmrlib.explorers.renderers.static import render_page
from nmrlib.explorers.renderers.widgets import ExplorerWidget, control_widget
from nmrlib.plots import style


def power(exponent, sign):
    if exponent == 3:
        raise ValueError("No <b>cubes</b></script>.")
    return sign * np.arange(5.0) ** exponent


POWERS = Explorer(
    controls=(
        Control.slider("exponent", "Exponent", range(5), 2, book=(1, 2, 3)),
        Control.menu("sign", "Sign", {1: "plus", -1: "minus"}, 1),
    ),
    compute=power,
    draw=lambda panels, y: panels["A"].plot(y, label=f"to {y[-1]}"),
    describe=lambda y: f"Ends at {y[-1]:g}.",
    alt="A power law.",
    height=2,
)


def pixels(image):
    return np.asarray(Image.open(io.BytesIO(image)))


@pytest.mark.parametrize("name", names())
def test_every_control_changes_the_frame_and_leaves_no_trace(name):
    explorer = load(name)
    canvas = Canvas(explorer)
    first = canvas.render("jpeg")
    assert first.image
    for control in explorer.controls:
        values = list(control.options)
        ends = [canvas.render("jpeg", **{control.name: v}) for v in (values[0], values[-1])]
        # Exact recoveries look alike whatever the method, so there only the caption can change.
        assert any(frame.image and frame != first for frame in ends), control.name
        assert all(
            frame.caption and not re.search(r"\b(nan|inf)\b", frame.caption) for frame in ends
        )
    assert canvas.render("jpeg") == first


def test_painting_on_a_kept_background_equals_a_whole_drawing():
    canvas, whole = Canvas(POWERS), Canvas(POWERS)
    for exponent in (2, 4, 1, 4):
        frame = canvas.render("png", exponent=exponent)
    for exponent in (2, 4):
        whole.render("png", exponent=exponent)
    with style():
        whole._agg.draw()
    assert (pixels(frame.image) == pixels(whole.encode("png"))).all()
    assert canvas._panels["A"].get_ylim()[1] > 256


def test_two_widgets_of_one_explorer_share_nothing():
    one, other = ExplorerWidget(POWERS), ExplorerWidget(POWERS)
    before = bytes(other._picture._image.value)
    one.controls["exponent"].value = 4
    assert "Ends at 256." in one._picture.caption.value
    assert bytes(one._picture._image.value) != before == bytes(other._picture._image.value)
    one.controls["exponent"].value = 3
    assert "No &lt;b&gt;cubes" in one._picture.problem.value


@pytest.mark.parametrize(
    ("labels", "text", "wanted"),
    [
        (["−10", "0", "10"], "-7", "−10"),
        (["× 0.5", "× 1.41", "× 4"], "1,5", "× 1.41"),
        (["1/8", "1/4", "1/2"], "0.3", "1/4"),
        (["8³", "10³", "12³"], "10", "10³"),
        (["5%", "25%", "100%"], "900", "100%"),
        (["500", "1,000", "2,000"], "1900", "2,000"),
        (["all", "110.5", "120.5"], "all", "all"),
    ],
)
def test_a_typed_number_moves_a_slider_to_the_nearest_step(labels, text, wanted):
    start = next(label for label in labels if label != wanted)
    slider = control_widget(Control.slider("x", "X", dict(zip(labels, labels, strict=True)), start))
    move(slider, text)
    assert slider.value == wanted
    for bad, cause in (("many", "such as"), ("1 2", "such as"), ("3,000", "3000 or 3")):
        with pytest.raises(ValueError, match=cause):
            move(slider, bad)


def test_the_static_page_has_a_frame_or_a_reason_for_every_setting(tmp_path):
    page = render_page(POWERS, tmp_path / "frames")
    frames = json.loads(re.search(r'json">(.*?)</script>', page)[1])["frames"]
    refusal = "No <b>cubes</b></script>."
    captions = [text for s in ("", "-") for text in (f"Ends at {s}4.", f"Ends at {s}16.", refusal)]
    assert [caption for _, caption in frames] == captions
    assert {path.name for path in (tmp_path / "frames").iterdir()} == {f for f, _ in frames if f}
    assert f'src="frames/{frames[1][0]}"' in page


@pytest.mark.parametrize(("type_size", "note", "points"), [(9, 20, 9), (12, 20, 12), (12, 6, 6)])
def test_the_page_records_the_smallest_label_that_is_drawn(tmp_path, type_size, note, points):
    def draw(panels, y):
        POWERS.draw(panels, y)
        panels["A"].set(title="Powers", xlabel="x")
        panels["A"].text(1, 1, "note", fontsize=note)

    page = render_page(replace(POWERS, draw=draw, type_size=type_size), tmp_path / "frames")
    manifest = json.loads(re.search(r'json">(.*?)</script>', page)[1])
    assert manifest["lettering"] * 8 * 72 == pytest.approx(points)
