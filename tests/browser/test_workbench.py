import numpy as np
import pytest
from nmrglue import bruker
from playwright.sync_api import expect
from support.browser.hosts import download, table_row, type_into, upload

from nmrlib.coherence import coherence
from nmrlib.io import read_schedule
from nmrlib.precision import Modes, relative_variance


@pytest.fixture
def workbench(page, dashboards):
    page.goto(dashboards)
    page.get_by_role("link", name="Schedule workbench").click()
    expect(table_row(page, "Coverage δ").first).to_have_text("0.25")
    return page


def test_a_real_nuslist_from_upload_to_download(workbench, data, tmp_path):
    page, path = workbench, data / "nus-hsqc/nuslist"
    times = np.loadtxt(path, dtype=int)
    sidelobes = np.exp(2j * np.pi * np.outer(np.arange(1, 512), times) / 512).mean(axis=1)
    upload(page, path, "Upload a schedule")
    expect(page.locator(".nmr-caption")).to_contain_text("does not say how large its grid is")
    type_into(page, "Grid of the file", "256")
    expect(page.locator(".nmr-caption")).to_contain_text("line 3: index 294 is off the grid 256")
    expect(page.get_by_role("button", name="Download schedule")).to_be_disabled()
    type_into(page, "Grid of the file", "512")
    expect(table_row(page, "Coherence, all pairs").first).to_have_text(
        f"{abs(sidelobes).max():.4f}"
    )
    expect(table_row(page, "Grid points visited")).to_have_text(["128"] * 3)
    saved = download(page, "Download schedule", tmp_path)
    assert saved.name == "nuslist"
    assert read_schedule(saved, 512).points[:, 0].tolist() == sorted(times)


def test_partial_components_and_bad_input(workbench, tmp_path):
    page, caption = workbench, workbench.locator(".nmr-caption")
    type_into(page, "Grid", "<b>many</b>")
    expect(caption).to_contain_text("not '<b>many</b>'")
    type_into(page, "Grid", "24 x 32")
    page.get_by_label("Kind").select_option("Random phase detection")
    expect(table_row(page, "Peak-to-sidelobe").first).to_have_text("NUS only")
    schedule = read_schedule(download(page, "Download schedule", tmp_path))
    expect(table_row(page, "Coherence, all pairs").first).to_have_text(f"{coherence(schedule):.4f}")
    page.get_by_role("slider").first.press("ArrowRight")
    expect(caption).to_contain_text("covers at most δ = 0.25, not 0.255")

    def send(name, content):
        upload(page, {"name": name, "mimeType": "text/plain", "buffer": content})

    send("<img src=x>.txt", b"")
    expect(caption).to_contain_text("<img src=x>.txt is empty")
    send("cosines", b"nmrlib-schedule 1\ngrid 2\n0 1 0\n1 1 0\n")
    expect(caption).to_contain_text("infinite because the schedule never measures component i1")
    send("huge", bytes(21 * 10**6))
    expect(page.get_by_text("21 MB is more than the upload limit of 20 MB")).to_be_visible()


def test_a_designed_schedule_reads_back_as_a_bruker_list(workbench, tmp_path):
    page, caption = workbench, workbench.locator(".nmr-caption")
    page.get_by_label("Schedule", exact=True).select_option("Design one for my peaks")
    expect(caption).to_contain_text("times that of a typical Poisson-gap schedule")
    type_into(page, "Coherence at most", "0.01")
    expect(caption).to_contain_text("none can be under 0.108")
    type_into(page, "Coherence at most", "0.4")
    peaks = b"name ppm width\nG47 108.2 9\nK48 121.5 12\n"
    upload(page, {"name": "peaks.txt", "mimeType": "text/plain", "buffer": peaks}, "Upload a peak")
    expect(caption).to_contain_text("has positions in ppm")
    type_into(page, "Nucleus (MHz)", "60.8")
    expect(caption).to_contain_text("Read 2 peaks: positions in ppm")
    saved = download(page, "Download schedule", tmp_path)
    schedule = read_schedule(saved, 256, format="bruker")
    assert (saved.name, len(bruker.read_nuslist(str(tmp_path)))) == ("nuslist", 64)
    assert coherence(schedule) <= 0.4
    modes = Modes([1, 1], [0, 0], -np.pi * np.array([9, 12]) / 2000, [0, 13.3 * 60.8 / 2000])
    assert relative_variance(modes, schedule) < 0.9
