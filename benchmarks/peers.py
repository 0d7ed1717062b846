"""Other libraries on the same cube, where they are installed: ``python -m benchmarks.peers``."""

import importlib.util
import time

import numpy as np

import napari_sos as sos

from .yardstick import cube, yardstick, yardsticks


def with_structure_tensor():
    from structure_tensor import eig_special_3d, structure_tensor_3d

    eig_special_3d(structure_tensor_3d(cube(), 1, 8))


def with_diplib():
    import diplib

    tensors = diplib.StructureTensor(diplib.Image(cube(), None), None, [1], [8])
    diplib.LargestEigenvector(tensors)


def with_skimage():
    from skimage.feature import structure_tensor, structure_tensor_eigenvalues

    structure_tensor_eigenvalues(structure_tensor(cube(), 8))


def with_pyseistr():
    import pyseistr

    data = np.ascontiguousarray(cube().T)
    pyseistr.somean3dc(data, *pyseistr.dip3dc(data, verb=0), 2, 2, 0.01, 2)


PEERS = {
    "structure-tensor: tensors and an eigenvector": ("structure_tensor", with_structure_tensor),
    "DIPlib: tensors and normals": ("diplib", with_diplib),
    "scikit-image: tensors and eigenvalues": ("skimage", with_skimage),
    "pyseistr: slopes, and a mean of 5 x 5 traces along them": ("pyseistr", with_pyseistr),
}


def main():
    print("| | yardsticks |\n|---|---|")
    own = {
        "tensors and normals": lambda: sos.structure_tensors(cube()).u,
        "tensors, and smoothing at half-width 2": lambda: sos.smooth(cube(), 2, stop_at=None),
    }
    for name, call in own.items():
        print(f"| napari-sos: {name} | {yardsticks(call):.2f} |")
    for name, (module, call) in PEERS.items():
        if importlib.util.find_spec(module) is None:
            print(f"| {name} | not installed |")
            continue
        importlib.import_module(module)
        start = time.perf_counter()
        call()
        print(f"| {name} | {(time.perf_counter() - start) / yardstick():.1f} |", flush=True)


if __name__ == "__main__":
    main()
