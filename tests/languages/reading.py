"""What a page says to the eye or to a screen reader."""

from html.parser import HTMLParser

SPOKEN = {
    "title",
    "alt",
    "placeholder",
    "label",
    "aria-label",
    "aria-description",
    "data-confirm",
    "hx-confirm",
}
VOID = {"br", "col", "hr", "img", "input", "link", "meta"}
NOT_PROSE = {"script", "code", "pre", "kbd", "textarea"}


class Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.texts, self.open = [], []

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        names = SPOKEN | {"value"} if tag == "input" and attributes.get("type") == "submit" else SPOKEN
        self.texts += [value for name, value in attributes.items() if name in names and value]
        if tag not in VOID:
            self.open.append((tag, tag in NOT_PROSE or attributes.get("translate") == "no"))

    def handle_endtag(self, tag):
        while tag in dict(self.open) and self.open.pop()[0] != tag:
            pass

    def handle_data(self, text):
        if not any(is_exempt for _tag, is_exempt in self.open):
            self.texts.append(text)


def texts_of(html):
    """Text, titles, labels and placeholders, but for code and what is marked translate="no"."""
    reader = Reader()
    reader.feed(html)
    reader.close()
    return [" ".join(text.split()) for text in reader.texts if text.strip()]
