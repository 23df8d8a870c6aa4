"""HTML in which text cannot become markup: `tag` escapes whatever it did not make itself."""

import html


class Markup(str):
    """Text that is HTML already."""


def join(*parts: str) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(p) for p in parts))


def tag(name: str, *content: str, **attributes: str) -> Markup:
    """An element. ``class_`` stands for ``class``, and ``aria_label`` for ``aria-label``."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(value)}"'
        for key, value in attributes.items()
    )
    return Markup(f"<{name}{pairs}>{join(*content)}</{name}>")


def words(name: str) -> str:
    """``load_factor`` as ``Load factor``."""
    text = name.replace("_", " ")
    return text[:1].upper() + text[1:]
