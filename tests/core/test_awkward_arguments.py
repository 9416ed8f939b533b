"""Whatever a public function is given, it answers rightly or says what is wrong."""

import inspect
import re

import numpy as np
import pytest

import casteljau as cj
from public_calls import CALLS, DRAWING, MESH, MESH_FILE, OPERATOR, REGION, TRANSFER

CLEAR_ERRORS = ValueError, TypeError, cj.CasteljauError, NotImplementedError, FileNotFoundError
# Messages that come from f2py, NumPy or Python name our internals, and not the caller's mistake.
INTERNALS = re.compile(
    "_kernels|failed in converting|unexpected array|-th dimension|broadcast|cannot reshape|axis|ufunc|not iterable"
    "|truth value|zero-size|unhashable|unsupported operand|has no len|concatenate|not subscriptable|to unpack"
)
STRANGERS = None, "text", object(), 1j, [[1, 2], [3]], {}, np.nan, np.inf, -1, 0, 0.3, 1e308, 1e-308, 10**30, 10**400


def name_of(call):
    return call[0].__qualname__


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    MESH.write(MESH_FILE)
    REGION.write(DRAWING, unit="mm")
    TRANSFER.save(OPERATOR)


def numbers(result):
    """All the numbers of a result, flat."""
    for name in ("coefficients", "nodes", "edges", "loops", "points", "coverage", "values"):
        if type(result).__module__.startswith("casteljau") and not isinstance(result, tuple) and hasattr(result, name):
            return numbers(getattr(result, name))
    if isinstance(result, tuple | list | cj.CurveArray | cj.Path):
        return np.concatenate([[], *map(numbers, result)])
    return np.ravel(result).astype(float) if isinstance(result, np.ndarray | float | int) else np.empty(0)


def equal_forms(array):
    wide = np.repeat(array, 2, axis=-1)
    frozen = array.copy()
    frozen.flags.writeable = False
    yield from (array.tolist(), frozen, wide[..., ::2], np.asfortranarray(array), array[::-1].copy()[::-1])
    yield array.astype(array.dtype.newbyteorder())
    yield array.astype(np.float32 if array.dtype.kind == "f" else np.uint8)
    if (array == np.round(array)).all():
        yield array.astype(np.int16)


def spoilt_forms(array):
    yield from (
        array.T,
        array[None],
        array[..., None],
        array.ravel(),
        array[:0],
        array[..., :0],
        array[1:],
        array[..., 1:],
    )
    yield from (
        0 * array,
        -array,
        array * 1e300,
        array * 1e-300,
        np.sign(array) * 1.7e308,
        array + 1j,
        array.astype(str),
    )
    for value in (np.nan, np.inf, 1e308):
        spoilt = array.astype(float)
        spoilt.flat[-1] = value
        yield spoilt


def test_every_public_function_that_takes_arguments_has_a_call():
    covered = {getattr(function, "__func__", function) for function, _ in CALLS}
    for name in cj.__all__:
        item = getattr(cj, name)
        if inspect.isfunction(item) and inspect.signature(item).parameters:
            assert item in covered
        elif inspect.isclass(item) and not issubclass(item, tuple | Exception):
            for member, method in inspect.getmembers(item, inspect.isroutine):
                if member[0] != "_" and member != "plot" and set(inspect.signature(method).parameters) - {"self"}:
                    assert getattr(method, "__func__", method) in covered, f"{name}.{member}"


@pytest.mark.parametrize("call", CALLS, ids=name_of)
def test_any_layout_and_number_type_gives_the_same_bits(call):
    function, arguments = call
    want = numbers(function(**arguments))
    for name, value in arguments.items():
        forms = {float: [np.float32, np.array], int: [np.int8, np.uint64]}.get(type(value), [])
        for form in equal_forms(value) if isinstance(value, np.ndarray) else [kind(value) for kind in forms]:
            before = np.copy(form)
            np.testing.assert_array_equal(numbers(function(**arguments | {name: form})), want, f"{name}={form!r}")
            np.testing.assert_array_equal(form, before)


@pytest.mark.parametrize("call", CALLS, ids=name_of)
def test_a_spoilt_argument_gives_numbers_or_a_clear_error(call):
    function, arguments = call
    faults = []
    for name, value in arguments.items():
        for form in [*STRANGERS, np.ones((2, 5)), *(spoilt_forms(value) if isinstance(value, np.ndarray) else ())]:
            story = f"{name}={form!r:.60}"
            try:
                result = numbers(function(**arguments | {name: form}))
            except Exception as error:
                if not isinstance(error, CLEAR_ERRORS) or INTERNALS.search(str(error)):
                    faults.append(f"{story}: {error!r:.150}")
                continue
            numeric = isinstance(form, float) or (isinstance(form, np.ndarray) and form.dtype.kind != "U")
            not_finite = numeric and not np.isfinite(form).all()
            if name != "outside" and (not_finite or (np.isnan(result).any() and function.__name__ != "locate_multi")):
                faults.append(f"{story} gave {result[:6]}")
    assert not faults, "\n".join(faults)
