"""The choices in processing other than the phases."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

from nmrlib.recovery.processing._windows import Window

DISPLAYS: Mapping[str, str] = MappingProxyType(
    {
        "phased": "Phased",
        "magnitude": "Magnitude",
        "direct-magnitude": "Magnitude in the direct dimension",
    }
)
"""The ways to show a spectrum, with their titles."""

AXES = ("direct", "t1", "t2")


def several(value: Any) -> tuple[Any, ...]:
    """A value, or any sequence of them, as a tuple; None as an empty one."""
    if value is None:
        return ()
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


@dataclass(frozen=True)
class Settings:
    """How to process. `process` takes what is None from the files, or else its own default.

    Each field is a keyword of `process` too. One value stands for all the dimensions.

    Attributes
    ----------
    windows : tuple of Window or None
        The direct dimension's, then t1's, then t2's. Text such as "cos2" is read by `Window.parse`.
    predict : tuple of float or None
        The factor by which linear prediction lengthens each indirect FID; 1 is none.
    zero_fill : int or None
        Spectral points for each complex point of the FID.
    solvent : float or None
        Signal within so many ppm of the carrier is removed; 0 removes none.
    baseline : bool or None
        Whether to level the baseline along the direct dimension.
    display : str or None
        One of `DISPLAYS`.
    mirror : tuple of str
        Which of "direct", "t1" and "t2" to reflect about the carrier.
    dc_offset : bool or None
        Whether to subtract the receiver's constant offset from each FID.
    """

    windows: tuple[Window | None, ...] | None = None
    predict: tuple[float, ...] | None = None
    zero_fill: int | None = None
    solvent: float | None = None
    baseline: bool | None = None
    display: str | None = None
    mirror: tuple[str, ...] = ()
    dc_offset: bool | None = None

    def __post_init__(self) -> None:
        windows = [Window.parse(w) if isinstance(w, str) else w for w in several(self.windows)]
        object.__setattr__(self, "windows", tuple(windows) or None)
        object.__setattr__(self, "predict", several(self.predict) or None)
        object.__setattr__(self, "mirror", several(self.mirror))
        if not all(1 <= factor <= 8 for factor in self.predict or ()):
            raise ValueError("Linear prediction lengthens an FID by a factor from 1 to 8.")
        if self.zero_fill not in (None, *range(1, 17)):
            raise ValueError(f"Zero-filling is a whole factor from 1 to 16, not {self.zero_fill}.")
        if not 0 <= (self.solvent or 0) < float("inf"):
            raise ValueError(f"The solvent's half-width is 0 ppm or more, not {self.solvent}.")
        if self.display not in (None, *DISPLAYS):
            raise ValueError(f"The display is one of {', '.join(DISPLAYS)}, not {self.display!r}.")
        if not set(self.mirror) <= set(AXES):
            raise ValueError(f"The axes to mirror are among {', '.join(AXES)}.")

    def for_dimensions(self, d: int) -> "Settings":
        """Return the same settings, spelt out for each dimension.

        Parameters
        ----------
        d : int
            The number of indirect dimensions.

        Returns
        -------
        Settings
        """
        windows, predict = self.windows or (None,), self.predict
        if len(windows) not in (1, d + 1):
            raise ValueError(f"Give one window, or {d + 1}: the direct dimension's first.")
        if predict and len(predict) not in (1, d):
            raise ValueError(f"Give one factor to predict, or one for each of the {d} dimensions.")
        if not set(self.mirror) <= set(AXES[: d + 1]):
            raise ValueError("A 2D experiment has no t2 to mirror.")
        return replace(
            self,
            windows=windows * ((d + 1) // len(windows)),
            predict=predict * (d // len(predict)) if predict else None,
        )

    def over(self, other: "Settings", d: int) -> "Settings":
        """Return these settings, with others wherever these leave a choice open.

        Parameters
        ----------
        other : Settings
            Such as those stored with the data.
        d : int
            The number of indirect dimensions.

        Returns
        -------
        Settings
        """
        own, other = self.for_dimensions(d), other.for_dimensions(d)
        chosen = {name: value for name, value in vars(own).items() if value not in (None, ())}
        pairs = zip(own.windows or (), other.windows or (), strict=True)
        return replace(replace(other, **chosen), windows=tuple(a or b for a, b in pairs))

    def window(self, axis: int) -> Window:
        """Return one dimension's window; cos² if none is set.

        Parameters
        ----------
        axis : int
            0 for the direct dimension, 1 for t1 and 2 for t2.

        Returns
        -------
        Window
        """
        windows = self.windows or (None,)
        return windows[axis % len(windows)] or Window()
