import doctest
import re

import pytest

import valuation
from valuation import financing
from valuation.about import APP_FOLDER

PYTHON_PAGE = APP_FOLDER / "docs" / "python.md"


def test_the_python_examples_run():
    failed, attempted = doctest.testfile(str(PYTHON_PAGE), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


@pytest.mark.parametrize("package", [valuation, financing])
def test_every_public_name_is_documented(package):
    words = set(re.findall(r"\w+", PYTHON_PAGE.read_text(encoding="utf-8")))
    assert set(package.__all__) - words <= {"__version__"}
