"""The many ways in which people save one table."""

from hypothesis import strategies as st

encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
line_ends = st.sampled_from(["\n", "\r\n", "\r"])


@st.composite
def saved(draw, rows, heading=()):
    """The bytes of a file that holds `rows` of numbers below the lines in `heading`."""
    gap = draw(st.sampled_from([" ", "   ", "\t", ",", ", ", ";", "; "]))
    whole = all(float(value).is_integer() for row in rows for value in row)
    form = draw(st.sampled_from(["{:.17g}", "{:.17e}", "{:.1f}"][: 2 + whole]))
    point = "." if "," in gap else draw(st.sampled_from(".,"))
    quote = draw(st.sampled_from(["", '"'])) if gap.strip() else ""
    lines = [
        gap.join(quote + form.format(value).replace(".", point) + quote for value in row)
        for row in rows
    ]
    for extra in draw(
        st.lists(st.sampled_from(["", "  ", "# café, 25 °C", "; set 2"]), max_size=3)
    ):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    header = gap.join(f"t{j} (µs)".replace(" ", "") for j in range(len(rows[0])))
    above = draw(
        st.sampled_from([[], ["Run of Tuesday, 600 MHz"], [header], ["Title", "", header]])
    )
    end = draw(line_ends)
    text = end.join([*heading, *above, *lines]) + draw(st.sampled_from(["", end, end * 2]))
    return text.encode(draw(encodings))
