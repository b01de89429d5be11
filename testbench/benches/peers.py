"""The baselines of the host benchmark: numpy's unpacking, and CharLS on the four colour planes.

Takes a file of 16-bit samples and their width. Prints seconds for each, and the JPEG-LS bytes, as a JSON list.
"""

import json
import statistics
import sys
import timeit

import imagecodecs
import numpy as np
from numpy.typing import NDArray


def pack(samples: NDArray[np.uint16]) -> NDArray[np.uint8]:
    """Four pixels in five bytes, as MIPI lays them out, which is the easiest form for numpy."""
    fours = samples.reshape(-1, 4)
    low = np.bitwise_or.reduce((fours & 3) << np.array([0, 2, 4, 6], np.uint16), axis=1)
    return np.column_stack([fours >> 2, low]).astype(np.uint8)


def unpack(packed: NDArray[np.uint8], samples: NDArray[np.uint16]) -> None:
    fours = samples.reshape(-1, 4)
    for index in range(4):
        np.left_shift(packed[:, index], 2, out=fours[:, index], dtype=np.uint16)
        fours[:, index] |= packed[:, 4] >> 2 * index & 3


def main() -> None:
    frame = np.fromfile(sys.argv[1], "<u2").reshape(-1, int(sys.argv[2]))
    packed, unpacked = pack(frame), np.empty_like(frame)
    numpy_seconds = statistics.median(timeit.repeat(lambda: unpack(packed, unpacked), number=1, repeat=15))
    if not np.array_equal(unpacked, frame):
        sys.exit("numpy did not give the frame back")

    planes = [imagecodecs.jpegls_encode(frame[y::2, x::2].copy()) for y in (0, 1) for x in (0, 1)]
    times = timeit.repeat(lambda: [imagecodecs.jpegls_decode(plane) for plane in planes], number=1, repeat=5)
    print(json.dumps([numpy_seconds, statistics.median(times), sum(map(len, planes))]))


if __name__ == "__main__":
    main()
