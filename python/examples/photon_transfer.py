"""Measures a photon transfer curve: temporal variance against signal, over a range of exposures.

Point the camera at a steady, evenly lit surface. Shot noise makes the variance rise in step with the signal, so the
slope gives the conversion gain, and the intercept the read noise.
"""

import argparse
from itertools import islice

import numpy as np

import dvp

# Nearer saturation than this, clipping lowers the variance.
LINEAR_SHARE = 0.7


def measure(camera: dvp.Camera, exposure_us: float) -> tuple[float, float, float, bool]:
    """The exposure that the sensor took, the mean above black, the temporal variance, and whether nothing clips."""
    camera.set(exposure_us=exposure_us)
    # Frames already on their way have the old exposure. The sensor rounds the new one to whole lines.
    settled = (frame for frame in camera if abs((frame.info.exposure_us or 0) / exposure_us - 1) < 0.1)
    pair = list(islice(settled, 2))
    info = pair[0].info
    green = np.s_[::2, 1::2] if info.format in ("bggr", "rggb") else np.s_[::2, ::2]
    first, second = (np.asarray(frame[green], dtype=float) for frame in pair)
    # The difference of two frames cancels the scene and the fixed pattern, and doubles the variance.
    signal, variance = (first + second).mean() / 2 - info.black_level, (first - second).var() / 2
    return info.exposure_us or 0, signal, variance, bool(np.percentile(first, 99) < LINEAR_SHARE * info.white_level)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--device", default="usb")
    parser.add_argument("--mode")
    parser.add_argument("--exposures", type=float, nargs="+", default=[500, 1000, 2000, 4000, 8000], metavar="US")
    args = parser.parse_args()

    print("exposure_us,signal,variance,linear")
    points = []
    with dvp.open(args.device, mode=args.mode, gain=1) as camera:
        for wanted in args.exposures:
            exposure_us, signal, variance, linear = measure(camera, wanted)
            print(f"{exposure_us:.0f},{signal:.2f},{variance:.3f},{linear}")
            if linear:
                points.append((signal, variance))
    if len(points) < 3 or not all(variance for _, variance in points):
        raise SystemExit("error: fewer than three exposures show noise without clipping")
    slope, intercept = np.polyfit([signal for signal, _ in points], [variance for _, variance in points], 1)
    print(f"# conversion gain: {1 / slope:.2f} electrons a count")
    print(f"# read noise: {np.sqrt(max(intercept, 0)) / slope:.1f} electrons")


if __name__ == "__main__":
    main()
