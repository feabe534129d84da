"""The rates dashboard under Voilà."""

import csv

import pytest
from playwright.sync_api import expect
from support.browser.gestures import Figure, expect_saved_figures
from support.browser.hosts import download, table_row, type_into, upload


def test_from_the_example_to_a_measured_cube(page, dashboards, data, tmp_path):
    page.goto(dashboards)
    page.get_by_role("link", name="Rates", exact=True).click()
    expect(page.locator(".nmr-plot")).to_be_visible()
    expect(page.locator(".nmr-still")).to_have_count(0)
    expect(table_row(page, "FIDs in a plane")).to_have_text("32 of 160")
    figure, caption = Figure(page, "A"), page.locator(".nmr-caption")
    figure.click(20)
    expect(caption).to_contain_text("About peak 20,")
    figure.press("ArrowRight", "Enter")
    expect(caption).to_contain_text("About peak 21,")

    folder = data / "series/protein-l"
    upload(page, folder / "processed.ft2", "Upload a series")
    expect(caption).to_contain_text("upload its peak list")
    upload(page, folder / "vclist", "Delays file")
    expect(page.get_by_text("vclist", exact=True)).to_be_visible()
    type_into(page, "Unit of the delays", "ms")
    upload(page, folder / "lists/sparky.list", "Upload a peak list")
    expect(caption).to_contain_text("About None")
    expect(table_row(page, "Median rate")).to_contain_text("7.8")
    with download(page, "Download table", tmp_path).open(encoding="utf-8-sig") as table:
        rates = [float(row["rate (1/s)"]) for row in csv.DictReader(table) if row["kind"] == "peak"]
    assert rates == pytest.approx([7.65] * 63, abs=1.2)  # peakipy's run from 6.7 to 8.6
    expect_saved_figures(page, tmp_path, "place in the list")
