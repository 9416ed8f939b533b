"""Cut a search between two sets of boxes into small independent parts."""

from collections.abc import Iterator

import numpy as np

from casteljau._core.arguments import Floats, Indices


def neighbourhoods(boxes: Floats, others: Floats, limit: int) -> Iterator[tuple[Indices, Indices]]:
    """Yield compact groups of `boxes`, each with the `others` that meet its hull, as ascending indices.

    Boxes are the columns (x low, y low, x high, y high). A group is halved at its median until it
    and its neighbours number at most `limit`, or it is a single box.
    """
    everything = [np.arange(given.shape[1], dtype=np.int32) for given in (boxes, others)]
    pending = [(everything[0], boxes, everything[1], others)]
    while pending:
        group, own, near, theirs = pending.pop()
        low, high = own[:2].min(axis=1), own[2:].max(axis=1)
        meeting = (theirs[0] <= high[0]) & (theirs[1] <= high[1]) & (theirs[2] >= low[0]) & (theirs[3] >= low[1])
        near = near[meeting]
        if len(group) == 1 or len(group) + len(near) <= limit:
            yield group, near
            continue
        centres = own[:2] + own[2:]
        along = centres[np.ptp(centres, axis=1).argmax()]
        half = len(group) // 2
        median = np.partition(along, half)[half]
        first = along < median
        first[np.flatnonzero(along == median)[: half - np.count_nonzero(first)]] = True
        theirs = theirs.compress(meeting, axis=1)
        pending += [(group[side], own.compress(side, axis=1), near, theirs) for side in (~first, first)]
