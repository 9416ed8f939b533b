from casteljau._core.recycling import recycled_empty

SIZE = 2**15


def test_memory_is_used_again_only_after_its_last_view_is_gone():
    first = recycled_empty(SIZE)
    address = first.ctypes.data
    view = first.reshape(2, -1).T[5:]
    del first
    others = [recycled_empty(SIZE) for _ in range(4)]
    assert address not in [other.ctypes.data for other in others]
    del view
    assert recycled_empty(SIZE - 1).ctypes.data == address


def test_any_size_is_served():
    for size in (0, 7, SIZE, 4 * SIZE, SIZE, 2**20):
        vector = recycled_empty(size)
        assert vector.shape == (size,)
        assert vector.flags.writeable
