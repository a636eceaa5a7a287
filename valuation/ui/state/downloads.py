"""Files that were asked for. A request waits its turn in the inbox, so a file holds every edit."""

from base64 import b64encode
from collections.abc import Callable

import streamlit as st

from valuation.checks import InputError
from valuation.files.writing import file_stem
from valuation.ui.components.scripts import mount
from valuation.ui.state import inbox
from valuation.ui.state.current import current
from valuation.ui.state.session import Download

KEY = "download"


def request(ending: str, make: Callable[[], bytes], project_name: str = "") -> None:
    """``ending`` follows the project's name: a suffix, or more of the name with its suffix.

    ``project_name`` is for a file that is not about the open project.
    """
    session = current()
    stem = file_stem(project_name or session.project.name)
    name = f"{stem}{ending}" if ending.startswith(".") else f"{stem}-{ending}"
    session.refusals.pop(KEY, None)
    session.downloads.append(Download(name, make))


def prepare() -> None:
    """Make each file that is not yet made. One that cannot be is dropped."""
    session = current()
    unmade = [file for file in session.downloads if file.content is None]
    for file in unmade:
        try:
            with st.spinner("Making the file…", show_time=True):
                file.content = b64encode(file.make()).decode()
        except InputError as error:
            session.refusals[KEY] = str(error)
            session.downloads.remove(file)
        except Exception:
            session.downloads.remove(file)  # or every later run would fail too
            raise


def deliver() -> None:
    """Send the browser one file at a time, until it says that the file has arrived."""
    files = current().downloads

    def arrived(entry: inbox.Entry) -> None:
        files[:] = [file for file in files if file.identity != entry["file"]]

    inbox.listen("downloaded", arrived)
    if files:
        file = files[0]
        mount("download", data={"id": file.identity, "name": file.name, "content": file.content})
