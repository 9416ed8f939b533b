"""Result arrays whose memory is used again once the caller has let go of them.

The C library hands blocks of this size back to the system, and touching fresh pages then costs
several times as much as evaluating a cubic into them.
"""

import weakref
from collections import deque

import numpy as np

from casteljau._core.arguments import Floats

# In doubles. Smaller blocks stay with the C library, and NumPy asks for huge pages for larger ones.
_SMALLEST, _LARGEST = 2**14, 2**19

# At most two blocks wait here. Appending and popping are atomic, so threads can share them.
_spare: deque[Floats] = deque(maxlen=2)


def recycled_empty(size: int) -> Floats:
    """An uninitialised vector of doubles."""
    if not _SMALLEST <= size <= _LARGEST:
        return np.empty(size)
    try:
        block = _spare.pop()
    except IndexError:
        block = np.empty(size)
    if not size <= len(block) <= 2 * size:
        block = np.empty(size)
    # Through a memoryview, every view of the vector keeps the vector itself alive, and not only the block.
    vector = np.frombuffer(block.data, count=size)
    weakref.finalize(vector, _spare.append, block)
    return vector
