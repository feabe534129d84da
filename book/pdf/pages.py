"""One page of the book as Typst, by way of HTML. Whatever has no rule here is an error."""

import json
import re
from collections.abc import Collection, Iterable
from html import escape
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Comment, Tag
from bs4.element import PageElement
from markdown_it import MarkdownIt
from mdit_py_plugins.deflist import deflist_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .figures import pictures, prefix
from .maths import quoted, to_typst

_SCREEN_ONLY = re.compile(r"<!-- screen only -->.*?<!-- end -->", re.DOTALL)
_UNREAD = re.compile(r"\$|\\[a-zA-Z(\[]|\{[\w-]+\}$|^:::|\[\^|\{\{|^\(\S+\)=")
"""TeX, or MyST's roles, fences, footnotes, substitutions and targets, left as text."""
_TIE = re.compile(r"\b([Cc]hapter|Figure|Table|Theorem|Lemma|Model|Part|[Ss]ection) (?=[\dI]|$)")
_UNIT = re.compile(r"(?<=\d) (?=(?:dB|[kM]?Hz|ms|s|ppm)\b|×)|(?<=×) (?=\d)")
_WRAPPERS = {"em": "emph", "i": "emph", "strong": "strong", "b": "strong", "sub": "sub"}
_WRAPPERS |= {"sup": "super", "blockquote": "quote(block: true)"}


def _markdown(text: str) -> str:
    def formula(self: Any, tokens: Any, at: int, *_: Any) -> str:
        tag = tokens[at].type.replace("_", "-")
        return f"<{tag}>{escape(tokens[at].content.strip())}</{tag}>"

    parser = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
    parser.use(deflist_plugin).use(dollarmath_plugin)
    for kind in ("math_inline", "math_block", "math_block_label"):
        parser.add_render_rule(kind, formula)
    return parser.render(_SCREEN_ONLY.sub("", text))


def _cell(cell: dict[str, Any]) -> str:
    source, tags = "".join(cell["source"]), set(cell["metadata"].get("tags", []))
    if "remove-cell" in tags:
        return ""
    if cell["cell_type"] == "markdown":
        return _markdown(source)
    if cell["cell_type"] != "code" or any(re.match("hide-|remove-output", tag) for tag in tags):
        raise ValueError(f"The PDF has no rule for a {cell['cell_type']} cell tagged {[*tags]}.")
    code = f'<pre><code class="language-python">{escape(source)}</code></pre>'
    html = "" if "remove-input" in tags else code
    # Under nb_merge_streams, MyST-NB adds a cell's later printing to its first, and saves both.
    repeats = [output for output in cell["outputs"] if output["output_type"] == "stream"][1:]
    for output in cell["outputs"]:
        if any(output is repeat for repeat in repeats):
            continue
        data = output.get("data", {"text/plain": output.get("text")})
        if "text/html" in data:
            html += "".join(data["text/html"])
        elif [*data] == ["text/plain"] and data["text/plain"] is not None:
            html += f"<samp>{escape(''.join(data['text/plain']))}</samp>"
        else:
            raise ValueError(f"The PDF has no rule for {output['output_type']} of {[*data]}.")
    return html


def read(path: Path) -> BeautifulSoup:
    """Parse a Markdown page or an executed notebook."""
    text = path.read_text("utf-8")
    html = (
        _markdown(text) if path.suffix == ".md" else "".join(map(_cell, json.loads(text)["cells"]))
    )
    return BeautifulSoup(html, "html.parser")


def words(text: str) -> str:
    """Plain text as Typst markup, with no break between a number and its name or unit."""
    text = _UNIT.sub("\xa0", _TIE.sub("\\1\xa0", re.sub(r"[ \n]+", " ", text)))
    text = re.sub(r"(?<=\w)'", "’", text)
    return re.sub(r"""[][\\#$*_`<>@=+~/'"-]|(?<=\d)\.(?!\d)""", r"\\\g<0>", text)


def _elements(node: Tag) -> list[Tag]:
    if any(isinstance(child, str) and child.strip() for child in node.children):
        raise ValueError(f"The PDF has no place for text directly inside <{node.name}>.")
    return [child for child in node.children if isinstance(child, Tag)]


class Page:
    """Writes a page with the functions of style.typ, and keeps its solutions for the back."""

    def __init__(self, name: str, printed: Collection[str], site: Path, folder: Path) -> None:
        self.name, self.printed, self.site, self.folder = name, printed, site, folder
        self.title = self.section = self.explorer = self.exercise = ""
        self.figures = 0
        self.solutions: list[str] = []

    def chapter(self, page: Tag) -> str:
        """Translate the whole page."""
        heading = page.select("h1")[0].extract().text
        number, _, title = heading.partition(". ")
        if number.isdigit():
            self.title = words(f"Chapter {heading}")
        else:
            number, title = "none", "Introduction" if self.name == "index" else heading
            self.title = words(title)
        for at, fold in enumerate(page.select("details")):
            self._point_to(fold, quoted(f"{self.name}-{at}"))
        facts = f"{quoted(self.name)}, {number}, {quoted(prefix(self.name))}"
        return f"#chapter({facts})[{words(title)}][{self.write(page)}]\n"

    def write(self, nodes: Iterable[PageElement]) -> str:
        """Translate a run of text and tags."""
        return "".join(map(self._node, nodes))

    def _node(self, node: PageElement) -> str:
        if isinstance(node, Comment) and not re.search("screen only|generated", node):
            return ""
        if not isinstance(node, Tag):
            if isinstance(node, Comment) or _UNREAD.search(str(node)):
                raise ValueError(f"The PDF cannot read the markup in {str(node)!r}.")
            return words(str(node))
        classes = node.get_attribute_list("class")
        match node.name:
            case "h2" | "h3" | "h4":
                text = self.write(node)
                self.section = text if node.name == "h2" else self.section
                return f"\n\n#heading(depth: {node.name[1]})[{text}]\n\n"
            case "p":
                return self._paragraph(node)
            case tag if tag in _WRAPPERS:
                return f"#{_WRAPPERS[tag]}[{self.write(node)}];"
            case "code":
                return f"#raw({quoted(node.text)});"
            case "pre":
                language = "".join(node.select("code")[0].get_attribute_list("class"))
                if not re.fullmatch(r"(language-\w+)?", language):
                    raise ValueError(f"The PDF has no rule for the directive {language[9:]}.")
                prints = getattr(node.next_sibling, "name", None) == "samp"
                facts = f"{quoted(language[9:])}, {str(prints).lower()}"
                return f"\n\n#listing({quoted(node.text.rstrip())}, {facts})\n\n"
            case "samp":
                return f"\n\n#output({quoted(node.text.rstrip())})\n\n"
            case "math-inline":
                return f"#formula({quoted(node.text)}, ${to_typst(node.text)}$);"
            case "math-block":
                return f"\n\n#displayed({quoted(node.text)}, $ {to_typst(node.text, True)} $)\n\n"
            case "a":
                return self._link(node)
            case "ul" | "ol":
                items = "".join(f"[{self.write(item).strip()}]," for item in _elements(node))
                kind = "list(" if node.name == "ul" else f"enum(start: {node.get('start', '1')}, "
                cites = self.section in ("Further reading", "Publications")
                return f"\n\n#{'citations' * cites}({kind}tight: false, {items}))\n\n"
            case "dl":
                parts = _elements(node)
                if [part.name for part in parts] == ["dt", "dd"] * (len(parts) // 2):
                    texts = [f"[{self.write(part).strip()}]" for part in parts]
                    pairs = map("terms.item({}, {})".format, texts[::2], texts[1::2])
                    return f"\n\n#terms(tight: false, {', '.join(pairs)})\n\n"
            case "table" if not node.select("[colspan], [rowspan], caption"):
                rows = (
                    "".join(f"[{self.write(cell)}]," for cell in _elements(row))
                    for row in node.select("tr")
                )
                return f"\n\n#tabular({''.join(f'({row}),' for row in rows)})\n\n"
            case "details":
                return self._fold(node)
            case "pointer":
                return f"#see-solution({node['key']})[{node['kind']}];"
            case "svg":
                return self._diagram(node)
            case "div" if "admonition" in classes:
                title = node.select(".title")[0].extract()
                return f"\n\n#goals[{self.write(title)}][{self.write(node)}]\n\n"
            case "div" if "nmr-explorer" in classes:
                return self._explorer(node)
        raise ValueError(f"The PDF has no rule for {str(node)[:80]}")

    def _paragraph(self, node: Tag) -> str:
        text, following = self.write(node).strip(), node.find_next_sibling()
        if self.explorer and node.text == "Things to try":
            return f"\n\n#things-to-try(<{self.explorer}>)\n\n"
        if numbered := re.match(r"<p><strong>(\d+)\. ", str(node)):
            self.exercise = numbered[1]
        # Words that introduce a formula, or a line or two before any other display, stay with it.
        after = following.name if following else ""
        brief = len(node.text) < 200 and after in ("pre", "div", "table", "ul", "ol")
        leads = brief or after == "math-block" or node.text.endswith(":")
        return f"\n\n#lead[{text}]\n\n" if leads else f"\n\n{text}\n\n"

    def _link(self, node: Tag) -> str:
        address, text = str(node["href"]), self.write(node)
        if re.match("https?://", address):
            return f"#link({quoted(address)})[{text}];"
        page = re.sub(r"\.(md|ipynb)(?=#|$)", ".html", address)
        if page.removesuffix(".html") in self.printed:
            return f"#link(label({quoted(page.removesuffix('.html'))}))[{text}];"
        file = re.split("[#?]", page)[0]
        if file.removesuffix(".html") in self.printed or not (self.site / file).is_file():
            raise ValueError(f"The PDF can link only to a whole page of the site, not {address}.")
        return f"#online({quoted(page)})[{text}];"

    def _point_to(self, fold: Tag, key: str) -> None:
        """If the fold belongs at the back, end the question before it with a pointer."""
        kind, question = fold.select("summary")[0].text, fold.find_previous_sibling()
        if kind not in ("Solution", "Answers") or question is None:
            return
        pointer = Tag(name="pointer", attrs={"key": key, "kind": kind})
        if question.name in ("p", "ol", "ul"):
            [question, *question.select("li, p")][-1].append(pointer)
        else:
            fold.insert_before(pointer)
        fold["key"] = key

    def _fold(self, node: Tag) -> str:
        summary = node.select("summary")[0].extract()
        if not node.has_attr("key"):
            return f"\n\n#aside[{self.write(summary)}][{self.write(node)}]\n\n"
        if summary.text == "Answers":
            title = f"Things to try in “{self.section}”"
        elif self.exercise:
            title, self.exercise = f"Exercise {self.exercise}", ""
        else:
            raise ValueError("A solution must follow an exercise that begins as **1. On paper.**")
        self.solutions.append(f"\n\n#solution({node['key']})[{title}][{self.write(node)}]\n\n")
        return ""

    def _figure(self, file: str, alt: str, caption: str, controls: dict[str, str]) -> str:
        self.figures += 1
        key = f"figure-{self.name}-{self.figures}"
        setting = "".join(f"([{words(k)}], [{words(v)}])," for k, v in controls.items())
        return (
            f"\n\n#picture(<{key}>, {quoted(file)}, {quoted(alt)}, ({setting}))"
            f"[{words(caption)}]\n\n"
        )

    def _explorer(self, node: Tag) -> str:
        chosen = pictures(node, self.name, self.site, self.folder)
        if chosen[0].controls:
            self.explorer = f"figure-{self.name}-{self.figures + 1}"
        return "".join(self._figure(p.file, p.alt, p.caption, p.controls) for p in chosen)

    def _diagram(self, node: Tag) -> str:
        file, alt = f"{self.name}-{self.figures}.svg", str(node["aria-label"])
        node["viewBox"] = node.attrs.pop("viewbox")  # HTML's parser lowers it
        node["xmlns"], node["font-family"] = "http://www.w3.org/2000/svg", "Libertinus Serif"
        (self.folder / file).write_text(str(node), "utf-8")
        return self._figure(file, alt, alt, {})
