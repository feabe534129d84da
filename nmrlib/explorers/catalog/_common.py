"""Controls and phrases that several explorers use."""

from nmrlib.explorers._declaration import Control
from nmrlib.sampling import APPROACHES, SCHEMES

SCHEME = Control.slider("scheme", "Scheme", list(SCHEMES), "S4")
APPROACH = Control.slider(
    "approach", "Approach", {name: f"{name} {unit}" for name, unit in APPROACHES.items()}, "A2"
)
TARGETS = {"damping": "Damping", "frequency": "Frequency", "amplitude": "Amplitude"}
