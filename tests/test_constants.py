"""Python and C have the constants that Fortran states. To renew them:  python tools/write_constants.py"""

from tools import write_constants


def test_python_has_the_constants_of_fortran():
    assert write_constants.PYTHON.read_text() == write_constants.python_text()


def test_c_has_the_constants_of_fortran():
    assert write_constants.HEADER.read_text() == write_constants.header_text()
