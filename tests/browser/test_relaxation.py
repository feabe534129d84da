import csv
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser.hosts import download, table_row, type_into, upload

from nmrlib.io import read_map, read_relaxation
from nmrlib.relaxometry import analyse


def test_berea_from_upload_to_download_and_then_a_plain_matrix(page, dashboards, data, tmp_path):
    expected = analyse(read_relaxation(data / "berea"))
    page.goto(dashboards)
    page.get_by_role("link", name="Relaxation map", exact=True).click()
    upload(page, shutil.make_archive(tmp_path / "berea", "zip", data, "berea"))
    expect(page.locator(".nmr-notes")).to_contain_text("β = 1.75")
    expect(table_row(page, "Log mean T2").first).to_have_text(f"{expected.log_mean[1]:.4g}")
    type_into(page, "Region, axis 2 (s)", "0.003 1")
    share = expected.volume([None, (0.003, 1)]) / expected.volume()
    expect(table_row(page, "Share").last).to_have_text(f"{share:.1%}")
    page.get_by_role("button", name="Add error bars").click()
    expect(table_row(page, "Signal").last).to_contain_text("±")
    assert np.allclose(read_map(download(page, "Download map", tmp_path))[0], expected.density)
    type_into(page, "Or α itself", "100")
    expect(page.locator(".nmr-caption")).to_contain_text("α = 100")

    for name, values in zip(
        "mab", (expected.data, *(k.points for k in expected.kernels)), strict=True
    ):
        np.savetxt(tmp_path / name, values)
    upload(page, tmp_path / "m")
    expect(page.locator(".nmr-caption")).to_contain_text("with no axes")
    upload(page, tmp_path / "a", "Axis 1 file")
    upload(page, tmp_path / "b", "Axis 2 file")
    expect(page.locator(".nmr-caption")).to_contain_text("Name the kernel")
    page.get_by_label("Kernel 1").select_option("Inversion recovery")
    page.get_by_label("Kernel 2").select_option("T₂ decay")
    expect(page.locator(".nmr-opened")).to_have_text(["m", "a", "b"])
    expect(page.locator(".nmr-assumed")).to_contain_text("Unit of axis 1: s (“Unit of times”)")


def test_many_files_give_an_overlay_and_a_table_and_each_can_be_opened(
    page, dashboards, data, tmp_path
):
    (bad := tmp_path / "<b>bad.csv").write_text("no numbers")
    page.goto(dashboards)
    page.get_by_role("link", name="Relaxation map", exact=True).click()
    upload(
        page, [bad, *(data / "typed" / name for name in ("offset.csv", "magnitude-recovery.csv"))]
    )
    expect(page.locator(".nmr-caption")).to_contain_text("2 distributions")
    expect(page.locator(".nmr-warning")).to_contain_text("<b>bad.csv was left out")
    expect(page.locator(".nmr-assumed")).to_contain_text("Constant offset: 3.0%")
    type_into(page, "Cut-offs (s)", "0.033")
    expect(page.get_by_role("columnheader", name="Above 0.033 s")).to_be_visible()
    with download(page, "Download summary", tmp_path).open(encoding="utf-8-sig") as file:
        recovery, decay = csv.DictReader(file)
    assert float(recovery["log mean T1 (s)"]) == pytest.approx(0.2, rel=0.05)
    assert float(decay["share above 0.033 s"]) > 0.98
    page.get_by_label("Show").select_option(label="1: magnitude-recovery.csv")
    expect(table_row(page, "One exponential")).to_contain_text(re.compile(r"0\.(199|200|2 )"))
    type_into(page, "Delays next time", "5")
    expect(page.locator(".nmr-advice")).to_contain_text("keep 0.001, ")
    assert len(download(page, "Download delays", tmp_path).read_text().split()) == 5
