"""What the search's index makes of a page."""

import pytest
import search
from bs4 import BeautifulSoup


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"T_2 \le \delta_i", "T₂ ≤ δi"),
        (r"\frac{\mu}{1+\mu}", "μ/(1+μ)"),
        (r"1/\sqrt{N-1}", "1/√(N−1)"),
        (r"10^{-3} e^{2\pi i}", "10⁻³e^2πi"),
        (r"\mathbf i_3 \bigl(x\bigr)", "i₃(x)"),
    ],
)
def test_a_formula_becomes_plain_text(tex, text):
    assert search.plain(tex) == text


def test_a_passage_holds_its_own_words_only():
    html = r"""<nav>Menu</nav><article><section id="top"><h1>Title<a class="headerlink">#</a></h1>
    <p>Before</p><div class="nmr-controls">Slider</div><script>{}</script>
    <section id="part"><h2>Part</h2><p>With <span class="math">\(\alpha\)</span></p>
    <div class="math">\[\frac12\]</div><table><tr><td>one</td><td>two</td></tr></table>
    <dl><dt id="term-bin">Bin</dt><dd>A step.</dd></dl></section></section></article>"""
    assert list(search.passages(BeautifulSoup(html, "html.parser"))) == [
        ("term-bin", "Bin", "A step."),
        ("part", "Part", "With α … one two"),
        ("top", "Title", "Before"),
    ]
