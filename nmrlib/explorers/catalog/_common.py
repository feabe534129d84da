"""Controls and phrases that several explorers use."""

from nmrlib.explorers._declaration import Control
from nmrlib.sampling import APPROACHES, SCHEMES

SCHEME = Control.slider("scheme", "Scheme", list(SCHEMES), "S4")
APPROACH = Control.slider(
    "approach", "Approach", {name: f"{name} {unit}" for name, unit in APPROACHES.items()}, "A2"
)
COMPONENTS = ("1", "i₁", "i₂", "i₁₂", "i₃", "i₁₃", "i₂₃", "i₁₂₃")
TARGETS = {"damping": "Damping", "frequency": "Frequency", "amplitude": "Amplitude"}


def counted(count: int, thing: str) -> str:
    """Such as "1 peak" or "2 peaks"."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def check_rpd(kind: str, coverage: float, reads: int) -> None:
    """Refuse a coverage that RPD cannot reach, where each indel has so many reads."""
    if kind == "rpd" and coverage > 1 / reads:
        raise ValueError(
            f"RPD takes one of each indel's {reads} reads, so it covers at most "
            f"δ = {1 / reads:g}. Lower the coverage, or choose NUS or PCS."
        )
