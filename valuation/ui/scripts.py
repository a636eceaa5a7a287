"""The scripts in this folder, as Streamlit components."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st


def mount(name: str, key: str | None = None, **options: Any) -> None:
    component = st.components.v2.component(f"lab_{name}", js=_source(name), isolate_styles=False)
    component(key=key or name, **options)


@cache
def _source(name: str) -> str:
    return Path(__file__).with_name(f"{name}.js").read_text(encoding="utf-8")
