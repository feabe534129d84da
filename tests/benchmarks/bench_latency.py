"""Key press to new picture, measured inside the browser."""

import numpy as np
import pytest
from playwright.sync_api import expect
from support.browser.hosts import CHAPTERS, expect_every_output
from support.measuring import PRESS


@pytest.mark.parametrize("chapter", CHAPTERS)
@pytest.mark.parametrize("host", ["dashboards", "book"])
def test_key_press_to_picture(page, request, host, chapter):
    url = request.getfixturevalue(host)
    page.goto(f"{url}/{chapter}.html" if host == "book" else f"{url}/voila/render/{chapter}.ipynb")
    expect(page.get_by_role("slider").first).to_be_visible()
    if host == "dashboards":
        expect_every_output(page, chapter)
    page.wait_for_timeout(3000)
    medians = []
    for explorer in page.locator(".nmr-explorer", has=page.get_by_role("slider")).all():
        explorer.scroll_into_view_if_needed()
        medians.append(round(np.median(explorer.evaluate(PRESS))))
    print(f"\n{host}, {chapter}: medians {medians} ms")
    assert max(medians) <= 300
