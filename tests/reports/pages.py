"""Reads the tables and words of a page without a browser."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """`rows` holds each table's cells by its id; `words` is all that a reader sees."""

    def __init__(self, path):
        super().__init__()
        self.rows, self.links, self.tags, self._text = {}, [], [], []
        self._table = self._cell = None
        self.source = path.read_text("utf-8")
        self.feed(self.source)
        self.words = " ".join(" ".join(self._text).split())

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.tags.append(tag)
        if tag == "table":
            self._table = self.rows.setdefault(named.get("id"), [])
        elif tag == "tr":
            self._table.append([])
        elif tag in ("td", "th"):
            self._cell = []
        elif tag == "a":
            self.links.append(named["href"])

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self._table[-1].append(" ".join(" ".join(self._cell).split()))
            self._cell = None

    def handle_data(self, text):
        if self.cdata_elem not in ("script", "style"):
            self._text.append(text)
            if self._cell is not None:
                self._cell.append(text)
