"""The functions that an FID is multiplied by before it is transformed."""

import re
from contextlib import suppress
from dataclasses import astuple, dataclass

import numpy as np

from nmrlib._types import Array

_BELLS = {
    "none": (0, 90.0),
    "cos": (1, 90.0),
    "cos2": (2, 90.0),
    "sine": (1, 0.0),
    "sine2": (2, 0.0),
}


@dataclass(frozen=True)
class Window:
    """A sine bell times an exponential times a Gaussian. The default is cos².

    Attributes
    ----------
    power : float
        Of the bell; 0 for none.
    start : float
        The bell's angle at time zero, in degrees.
    end : float
        Its angle at the end of the FID, in degrees. Past 180° the bell stays at zero.
    lorentzian : float
        The width in Hz that exp(-π w t) adds to a line; negative to narrow it.
    gaussian : float
        The width in Hz of the Gaussian that each line is convolved with.

    Examples
    --------
    >>> Window.parse("exp:-5+gauss:10")
    Window(power=0, start=90.0, end=180.0, lorentzian=-5.0, gaussian=10.0)
    """

    power: float = 2
    start: float = 90.0
    end: float = 180.0
    lorentzian: float = 0.0
    gaussian: float = 0.0

    def __post_init__(self) -> None:
        if not (np.isfinite(astuple(self)).all() and self.power >= 0 and self.gaussian >= 0):
            raise ValueError("A window's numbers must be finite, and its Gaussian width positive.")
        if not (self.start < 180 and self.end > max(self.start, 0)):
            raise ValueError("A sine bell must start below 180°, and end above its start and 0°.")

    @classmethod
    def parse(cls, text: str) -> "Window":
        """Read a window from its name.

        Parameters
        ----------
        text : str
            `none`, `cos`, `cos2`, `sine[:START[:END]]`, `sine2[:START[:END]]`, `exp:HZ` or
            `gauss:HZ`. Angles are in degrees. Join several with +, as in `exp:-5+gauss:10`.

        Returns
        -------
        Window
            Their product.
        """
        fields: dict[str, float] = {"power": 0}
        with suppress(ValueError):
            for part in re.split(r"\+(?!\d)", text.lower().replace("−", "-")):
                name, *words = part.strip().split(":")
                numbers = [float(word) for word in words]
                if name in _BELLS and len(numbers) <= 2 * name.startswith("sine"):
                    fields["power"], fields["start"] = _BELLS[name]
                    fields |= zip(("start", "end"), numbers, strict=False)
                elif name in ("exp", "gauss") and len(numbers) == 1:
                    fields["lorentzian" if name == "exp" else "gaussian"] = numbers[0]
                else:
                    break
            else:
                return cls(**fields)
        raise ValueError(
            f"{text[:40]!r} is no window. Choose from none, cos, cos2, sine, sine2, sine:DEGREES, "
            "sine2:DEGREES (a start below 180), exp:HZ and gauss:HZ, or join them with +."
        )

    def __str__(self) -> str:
        parts = []
        if self.power:
            name = "cos" if (self.start, self.end) == (90, 180) else "sine"
            angles = [self.start, self.end] if self.end != 180 else [self.start] * (self.start != 0)
            bell = name + f"{self.power:g}" * (self.power != 1)
            parts.append(bell + "".join(f":{angle:.4g}" for angle in angles) * (name == "sine"))
        parts += [f"exp:{self.lorentzian:.4g}"] * (self.lorentzian != 0)
        parts += [f"gauss:{self.gaussian:.4g}"] * (self.gaussian != 0)
        return "+".join(parts) or "none"

    def values(self, times: Array, length: float, width: float = 1.0) -> Array:
        """Return the factors that an FID is multiplied by.

        Parameters
        ----------
        times : ndarray
            In dwells.
        length : float
            The FID's length, in dwells.
        width : float, default 1.0
            The spectral width, in Hz.

        Returns
        -------
        ndarray
            One factor for each time. The exponential and Gaussian together are scaled to a peak of
            1.
        """
        angles = np.radians(np.clip(self.start + (self.end - self.start) * times / length, 0, 180))
        turns = np.pi * times / width
        exponent = -self.lorentzian * turns - (self.gaussian * turns) ** 2 / (4 * np.log(2))
        return np.abs(np.sin(angles)) ** self.power * np.exp(exponent - exponent.max())
