"""Commands that survive a shell, and figures saved as vectors."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from nmrlib.dashboards._shared.commands import CommandLine
from nmrlib.explorers import Canvas, Explorer
from nmrlib.options import flag_words


def test_a_shell_gives_back_every_word(tmp_path):
    names = ["a b.csv", 'it\'s "x"', "$(touch made)", "`touch made`;*", "<script>", "two\nlines"]
    echo = [sys.executable, "-c", "import sys, json; print(json.dumps(sys.argv[1:]))"]
    line = CommandLine()
    line.show(
        [*echo, *map(Path, names), Path("-o"), *flag_words("--a", "-b"), *flag_words("--c", 1 / 3)]
    )
    out = subprocess.check_output(line.text, shell=True, cwd=tmp_path)
    assert json.loads(out) == [*names, "./-o", "--a=-b", "--c", "0.3333333333333333"]
    assert not list(tmp_path.iterdir())


def test_an_export_is_vectors_of_the_last_picture_and_spoils_no_later_one():
    def draw(panels, name):
        panels["A"].plot([0, 1], [0, 1], label=name)

    canvas = Canvas(Explorer((), str, draw, str, ""))
    first = canvas.paint("first", "png")
    canvas.paint("second", "png")
    canvas.paint("first", "png")  # from the kept background, while the legend says "second"
    svg = canvas.export("svg")
    assert b"first" in svg
    assert b"second" not in svg
    assert not ElementTree.fromstring(svg).findall(".//{*}image")
    assert canvas.export("pdf").startswith(b"%PDF")
    assert canvas.export("png") == first
    assert canvas.paint("first", "png") == first
