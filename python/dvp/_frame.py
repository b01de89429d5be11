"""A frame: an array that knows where it came from."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


@dataclass(frozen=True)
class FrameInfo:
    """Everything about a frame but its samples."""

    number: int
    """Counts the sensor's frames, missing ones included."""
    timestamp_us: int
    """When the frame began, on the bridge's clock."""
    width: int
    height: int
    bits: int
    format: str
    """A Bayer order such as `bggr`, or `mono`, `yuyv`, `rgb565`, `jpeg` and so on."""
    black_level: int
    white_level: int
    sensor: str
    exposure_us: float | None
    """`None` if it is not known, as while a change takes effect."""
    gain: float | None
    changing: bool
    """A control had just changed, and the frame may have the old value or the new."""
    metadata: dict[str, Any] = field(repr=False)
    """Every field that `dvp capture --metadata` gives a frame."""


class Frame(np.ndarray[Any, np.dtype[np.uint16]]):
    """The sensor's values, unscaled, in the memory that they were decoded into.

    The shape is (height, width) for raw frames, (height, width, 2) for YUV and RGB565, and (bytes,) for JPEG.
    Slices and copies keep `info`, which goes on describing the whole frame; arithmetic gives plain arrays.
    """

    info: FrameInfo

    def __array_finalize__(self, source: Any) -> None:
        if hasattr(source, "info"):
            self.info = source.info

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        return array if array is self else plain[()] if plain.ndim == 0 else plain

    def __reduce__(self) -> tuple[Any, ...]:
        return wrap, (np.asarray(self), json.dumps(self.info.metadata), self.shape)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a new file in the format that the extension names: dng, pgm, png, tiff, npy, ser or jpeg."""
        samples = np.ascontiguousarray(self, dtype=np.uint16).ravel()
        _native.save(samples, json.dumps(self.info.metadata), path)


def wrap(samples: NDArray[np.uint16], description: str, shape: tuple[int, ...] | None = None) -> Frame:
    metadata = json.loads(description)
    pixels, settings = metadata["format"], metadata["settings"]
    is_bayer = isinstance(pixels, dict)
    lines = (metadata["height"], metadata["width"])
    shape = shape or ((-1,) if pixels == "jpeg" else lines if is_bayer or pixels == "mono" else (*lines, 2))
    frame = samples.reshape(shape).view(Frame)
    frame.info = FrameInfo(
        **{
            name: metadata[name]
            for name in ("number", "timestamp_us", "width", "height", "bits", "black_level", "sensor")
        },
        **{name: settings[name] for name in ("exposure_us", "gain", "changing")},
        format=pixels["bayer"] if is_bayer else pixels,
        white_level=metadata["white_level"],
        metadata=metadata,
    )
    return frame
