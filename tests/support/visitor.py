"""Using a dashboard without a browser."""

import html
import re

from nmrlib.explorers.renderers.sliders import descendants
from support.browser.hosts import run_in_shell


class Visitor:
    """Works a dashboard's controls by their labels, with the files of one folder."""

    def __init__(self, dashboard, folder):
        self.dashboard, self.folder = dashboard, folder

    def widgets(self):
        return descendants(self.dashboard)

    def find(self, label):
        (found,) = (
            each
            for each in self.widgets()
            if re.fullmatch(  # with or without the unit
                rf"{re.escape(label)}( \(.*\))?",
                getattr(each, "description", "") or getattr(each, "label", "") or "",
            )
        )
        return found

    def set(self, values):
        for label, value in values.items():
            self.find(label).value = value

    def upload(self, label, *names):
        store = self.find(label)._store
        store(None, {"start": True}, [])
        for name in names:
            store(None, {"name": name}, [memoryview((self.folder / name).read_bytes())])
        store(None, {"done": True}, [])

    def download(self, label):
        return self.find(label)._make()

    def rows(self):
        page = "".join(
            v for each in self.widgets() if isinstance(v := getattr(each, "value", 0), str)
        )
        page = re.sub(r"</?span[^>]*>", "", page)
        rows = (re.findall(r"<t[hd][^>]*>(.*?)</t", row) for row in page.split("<tr>")[1:])
        return {name: [html.unescape(cell) for cell in cells] for name, *cells in rows}

    def run(self):
        """The rows that the command prints, and all its text."""
        out = run_in_shell(self.dashboard._command.text, self.folder)
        assert not (self.folder / "made").exists()
        rows = (re.split(r"\s{2,}", line) for line in out.splitlines())
        return {name: cells for name, *cells in rows}, out
