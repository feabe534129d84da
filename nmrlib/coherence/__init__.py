"""Point spread and coherence of a schedule, after Monajemi, Donoho, Hoch and Schuyler.

G_kl is the block of AᵀA that joins the frequencies k and l, and the hypercomplex point spread is
hPSF(k, l) = σmax(G_kl) / sqrt(σmin(G_kk) σmin(G_ll)). Frequencies are grid indices in FFT order;
negative ones count from the end.
"""

from nmrlib.coherence._measures import (
    WorstPair,
    coherence,
    gram_block,
    group_weights,
    guaranteed_sparsity,
    point_spread,
    worst_pair,
)
from nmrlib.coherence._score import Score, explain, rival_schedules, score
from nmrlib.coherence._sensitivity import Sensitivity, sensitivity
from nmrlib.coherence._traditional import (
    modulus_coherence,
    peak_to_sidelobe,
    traditional_coherence,
    traditional_point_spread,
)

__all__ = [
    "Score",
    "Sensitivity",
    "WorstPair",
    "coherence",
    "explain",
    "gram_block",
    "group_weights",
    "guaranteed_sparsity",
    "modulus_coherence",
    "peak_to_sidelobe",
    "point_spread",
    "rival_schedules",
    "score",
    "sensitivity",
    "traditional_coherence",
    "traditional_point_spread",
    "worst_pair",
]
