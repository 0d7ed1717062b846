"""How clean the images are, and how well faults are found: ``python -m benchmarks.quality``.

It prints the tables of docs/quality.md. It fails if a figure misses its target, or loses to its
baseline. The tables of field data need the public files that docs/quality.md lists.
"""

import argparse
import sys

from . import faults, filters, horizons, micrographs, noise, report, salt, surfaces, tracking
from .data import HAS_DATA

FIELD = {
    "noise": noise.field_data,
    "faults": faults.labels,
    "surfaces": surfaces.labels,
    "horizons": horizons.relative_time,
    "tracking": tracking.horizons,
    "salt": salt.clicks,
    "micrographs": micrographs.denoising,
}
SYNTHETIC = {
    "scenes": noise.scenes,
    "scene-faults": faults.scenes,
    "resampled": noise.resampled,
    "bandwidth": filters.bandwidth,
    "spikes": filters.spikes,
}


def main():
    tables = FIELD | SYNTHETIC
    groups = {"field": FIELD, "synthetic": SYNTHETIC}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*groups, *tables], default=list(groups))
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--peers", action="store_true", help="run BM3D and BM4D too")
    options = parser.parse_args()
    for name in (name for each in options.only for name in groups.get(each, [each])):
        if name in FIELD and not HAS_DATA:
            print(f"\n{name}: skipped, as the public data is not beside the clone")
        else:
            tables[name](options)
    sys.exit("\n".join(["", "Missed:", *report.missed]) if report.missed else None)


if __name__ == "__main__":
    main()
