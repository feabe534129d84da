"""A point-spread function."""

from dataclasses import replace

import numpy as np
from numpy.fft import fft, fftshift, ifft

from nmrlib.labs._step import Step, complex_normal, some_mask, some_times

make_mask = Step(
    lambda rng, size: (some_times(rng, size), size),
    lambda times, N: np.bincount(times, minlength=N),
    {
        "Your ones are a place too early. Times count from 0, as NumPy's indices do.": (
            lambda times, N: np.bincount((times - 1) % N, minlength=N)
        ),
        "Your mask marks the skipped times. It should be 1 where we measure.": (
            lambda times, N: 1 - np.bincount(times, minlength=N)
        ),
    },
)

make_fid = Step(
    lambda rng, size: (complex_normal(rng, size),),
    lambda x: ifft(x, norm="ortho"),
    {
        "Your FID turns the wrong way. From spectrum to FID the exponent's sign is plus.": (
            lambda x: fft(x, norm="ortho")
        ),
        "You divide by N, as `np.fft.ifft` does. Our transform divides by √N.": ifft,
        "The factor 1/√N in front of the sum is missing.": lambda x: ifft(x, norm="forward"),
    },
)

zero_fill = Step(
    lambda rng, size: (complex_normal(rng, size), some_mask(rng, size)),
    lambda f, m: fft(m * f, norm="ortho") / m.mean(),
    {
        "Your peaks are too low. Divide by the coverage δ, to make up for the skipped points.": (
            lambda f, m: fft(m * f, norm="ortho")
        ),
        "Your spectrum is mirrored. From FID to spectrum the exponent's sign is minus.": (
            lambda f, m: ifft(m * f, norm="ortho") / m.mean()
        ),
        "You used points that were never measured. Multiply the FID by the mask first.": (
            lambda f, m: fft(f, norm="ortho") / m.mean()
        ),
        "The factor 1/√N is missing: `np.fft.fft` divides by nothing.": (
            lambda f, m: fft(m * f) / m.mean()
        ),
    },
)

point_spread = Step(
    lambda rng, size: (some_mask(rng, size),),
    lambda m: fft(m) / m.sum(),
    {
        "You divide by the grid's size N. Divide by n, the number measured, so that PSF(0) = 1.": (
            lambda m: fft(m) / m.size
        ),
        "Your PSF(0) is n. Divide by the number of times measured, to make it 1.": fft,
        "The exponent's sign should be minus, as in zero-filling.": (
            lambda m: fft(m).conj() / m.sum()
        ),
        "You took the magnitude. Keep the PSF complex, for sidelobes add with their phases.": (
            lambda m: abs(fft(m)) / m.sum()
        ),
        "You moved the peak to the middle. Keep it at index 0, and shift only to plot.": (
            lambda m: fftshift(fft(m)) / m.sum()
        ),
    },
)

predict = Step(
    lambda rng, size: (complex_normal(rng, size), complex_normal(rng, size)),
    lambda x, psf: ifft(fft(x) * fft(psf)),
    {
        "Your pattern is back to front. The offset is l − k, not k − l.": (
            lambda x, psf: ifft(fft(x) * ifft(psf)) * x.size
        ),
        "You shift the pattern left by k. A peak at k needs it shifted right.": (
            lambda x, psf: ifft(ifft(x) * fft(psf)) * x.size
        ),
        "You multiplied entry by entry. Each peak needs a whole shifted copy of the PSF.": (
            np.multiply
        ),
        "What runs off the end is lost. Frequencies are cyclic, so it must wrap round.": (
            lambda x, psf: np.convolve(x, psf)[: x.size]
        ),
    },
)

coherence = Step(
    lambda rng, size: (some_mask(rng, size),),
    lambda m: abs(fft(m)[1:]).max() / m.sum(),
    {
        "You always get 1, which is the main peak. Leave out the offset 0.": lambda m: 1.0,
        "Take the magnitudes before the largest. `max` ranks complex numbers by real part.": (
            lambda m: abs(fft(m)[1:].max()) / m.sum()
        ),
        "You compare real parts. A sidelobe's height is its magnitude, `np.abs`.": (
            lambda m: fft(m)[1:].real.max() / m.sum()
        ),
        "That is 1/μ, the peak-to-sidelobe ratio.": lambda m: m.sum() / abs(fft(m)[1:]).max(),
    },
)

_BORROWED = {
    "N": "You use the notebook's `N`, but the check tries other sizes. Inside the function, "
    "set `N` to the `len` of an argument.",
    "t": "You use the notebook's `t`, but the check tries other sizes. Inside the function, "
    "make the times with `np.arange`.",
}
STEPS = tuple(
    replace(step, borrowed=_BORROWED)
    for step in (make_mask, make_fid, zero_fill, point_spread, predict, coherence)
)
