"""How much noise `denoise` removes from micrographs, CT and OCT."""

import time
from functools import partial

import imageio.v3 as iio
import numpy as np
from scipy import ndimage
from skimage import data as samples
from skimage import restoration

import napari_sos as sos

from .data import DATA, FITTED, JUDGED
from .noise import block_matching
from .report import check, row, table

SAME_IMAGE = "same image"


def grey(name):
    image = iio.imread(DATA / name).astype("f4")
    return image[..., 0] if image.ndim == 3 else image


def gaussian(clean, deviation=25, blur=0):
    """Add noise, which a Gaussian of sigma `blur` correlates."""
    noise = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal(clean.shape), blur)
    return clean.astype("f4"), (clean + deviation * noise / noise.std()).astype("f4")


def poisson(clean, peak):
    clean = ((clean - clean.min()) / np.ptp(clean) * peak).astype("f4")
    return clean, np.random.default_rng(0).poisson(clean).astype("f4")


def frame(pattern, box, stretched=False):
    """Return the mean of many real frames, and one of them. Some files were `stretched` apart."""
    clean, noisy = (grey(f"micrographs/{pattern.format(kind)}")[box] for kind in ("clean", "noisy"))
    if stretched:
        clean = np.polyval(np.polyfit(clean.ravel(), noisy.ravel(), 1), clean).astype("f4")
    return clean, noisy


def membranes(shape, seed, filaments=False):
    """Return bright, winding sheets, or the lines in which two sets of them cross."""
    rng = np.random.default_rng(seed)
    fields = [ndimage.gaussian_filter(rng.standard_normal(shape), 6) for _ in range(1 + filaments)]
    distances = [each / np.linalg.norm(np.gradient(each), axis=0) for each in fields]
    return 0.05 + ndimage.gaussian_filter(np.exp(-np.sum(np.square(distances), 0)), 0.8)


def cases():
    """Return (name, role, (clean, noisy)) for each image."""
    s = np.s_
    collagen = grey("field/collagen.tif")[128:384, 192:448]
    ct = np.load(DATA / "field/ct_fibres_3d.npy")[32:96, 32:96, 32:96]
    tissue, retina = samples.immunohistochemistry()[:256, :256, 2], samples.retina()[..., 1]
    fmd, oct_, w2s = "fmd_bpae_r_{}.png", "oct_1_{}.tif", partial(frame, stretched=True)
    return [
        ("Stained tissue, Gaussian", JUDGED, gaussian(tissue, 15)),
        ("Stained tissue, correlated", JUDGED, gaussian(tissue, 20, 0.7)),
        ("Retinal vessels, Gaussian", JUDGED, gaussian(retina[300:812:2, 200:712:2], 10)),
        ("A cell in phase, Poisson", JUDGED, poisson(samples.cell()[240:496, 290:546], 10)),
        (
            "Stars and galaxies, Poisson",
            JUDGED,
            poisson(samples.hubble_deep_field()[:256, :256, 1], 50),
        ),
        ("Grass, Gaussian", JUDGED, gaussian(samples.grass()[:256, :256])),
        ("Synthetic filaments, 3D, Poisson", JUDGED, poisson(membranes((64,) * 3, 1, True), 5)),
        ("Confocal cells, a real frame", SAME_IMAGE, frame(fmd, s[:256, 128:384])),
        ("Widefield 020, a real frame", SAME_IMAGE, w2s("w2s_020_1_{}.tif", s[276:, 256:])),
        ("Widefield 031, a real frame", SAME_IMAGE, w2s("w2s_031_2_{}.tif", s[:256, :220])),
        ("OCT, a real frame", SAME_IMAGE, frame(oct_, s[:256, 600:856])),
        ("Collagen, Gaussian", FITTED, gaussian(collagen)),
        ("Synthetic membranes, faint", FITTED, gaussian(membranes((256, 256), 2), 0.01)),
        ("Collagen, Poisson", FITTED, poisson(collagen, 20)),
        (
            "Membranes in EM, Gaussian",
            FITTED,
            gaussian(grey("micrographs/isbi_em_0.png")[:256, :256]),
        ),
        ("Confocal cells, a real frame", FITTED, frame(fmd, s[256:, 128:384])),
        ("Widefield 020, a real frame", FITTED, w2s("w2s_020_1_{}.tif", s[20:276, 60:316])),
        ("Widefield 031, a real frame", FITTED, w2s("w2s_031_2_{}.tif", s[180:436, 220:476])),
        ("OCT, a real frame", FITTED, frame(oct_, s[:256, 280:536])),
        ("Fibres in CT, 3D, Gaussian", FITTED, gaussian(ct)),
        ("Fibres in CT, 3D, Poisson", FITTED, poisson(ct, 10)),
        ("Synthetic membranes, 3D, Poisson", FITTED, poisson(membranes((64,) * 3, 0), 3)),
    ]


def psnr(clean, estimate):
    return float(10 * np.log10(np.ptp(clean) ** 2 / np.mean((clean - estimate) ** 2.0)))


def noise_kept(ndim):
    """Return the share of its deviation that pure noise keeps."""
    noise = np.random.default_rng(0).standard_normal((256, 256) if ndim == 2 else (64,) * 3)
    return float(sos.denoise(noise).std())


def denoising(options):
    """Each peer has the best of several settings, chosen with the answer in hand."""
    peers = {
        "Gaussian": lambda x, noise: [
            ndimage.gaussian_filter(x, 2 ** (k / 3)) for k in range(-4, 8)
        ],
        "total variation": lambda x, noise: [
            restoration.denoise_tv_chambolle(x, noise.std() * 1.4**k) for k in range(-3, 4)
        ],
    }
    if options.peers:
        peers["BM3D or BM4D"] = lambda x, noise: [block_matching(x, noise)]
    table("Micrographs, CT and OCT: peak SNR in dB", "", "role", "denoise", *peers)
    times = []
    for name, role, (clean, noisy) in cases():
        scores, seconds = [], []
        for method in (lambda x, noise: [sos.denoise(x)], *peers.values()):
            start = time.process_time()
            results = method(noisy, noisy - clean)
            seconds.append((time.process_time() - start) / len(results))
            scores.append(max(psnr(clean, each) for each in results))
        times.append(np.divide(seconds, seconds[0]))
        row(name, role, *(f"{each:.1f}" for each in scores))
        check(f"{name} ({role})", scores[0], max(scores[1:3]), "its baseline")
    row("Processor time", "", *(f"{each:.3g}" for each in np.median(times, 0)))
    for ndim in (2, 3):
        print(f"\nPure noise in {ndim}D keeps {(kept := noise_kept(ndim)):.3f} of its deviation")
        check(f"Minus what pure noise keeps in {ndim}D", -kept, -0.1)
