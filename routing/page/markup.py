"""HTML for the page. Text goes through here, not through Markdown, which would read a street's name as markup."""

from collections.abc import Iterable, Sequence
from html import escape

import streamlit as st


def paragraphs(lines: Iterable[str | None]) -> str:
    return "".join(f'<p class="soft">{escape(line)}</p>' for line in lines if line)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return (
        f'<table class="figures">{row(headings, "th")}{"".join(row(cells, "td") for cells in rows)}</table>'
    )


def listing(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    st.html(f'<div class="listing">{table(headings, rows)}</div>')


def notices(messages: Iterable[str]) -> None:
    if body := "".join(f'<div class="notice" role="alert">{escape(message)}</div>' for message in messages):
        st.html(body)


def small_print(*lines: str | None) -> None:
    st.html(f'<div class="plain">{paragraphs(lines)}</div>')
