"""The product's name and version, and where its bundled files are."""

from pathlib import Path

PRODUCT = "Concession Lab"
VERSION = "2.0.0"

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries app.py, pages and data inside the package; a clone has them beside it.
APP_FOLDER = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
DATA_FOLDER = APP_FOLDER / "data"
