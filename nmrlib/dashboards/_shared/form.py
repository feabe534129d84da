"""Controls made from a job's declared options, which give its arguments and its flags."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from nmrlib.dashboards._shared import parts
from nmrlib.options import Option, Words, arguments, comma_separated, is_default

_WORDS = {None: "", True: "yes", False: "no"}
"""A menu cannot hold None, which to ipywidgets means that nothing is chosen."""


@dataclass(frozen=True)
class Control:
    """The widgets for one option."""

    option: Option
    widgets: Sequence[Any]
    read: Callable[[], Any]


def menu(option: Option, unset: str = "", choices: Mapping[Any, str] | None = None) -> Control:
    """A menu of an option's choices, or of others. `unset` is the title for leaving it open."""
    titles = {None: unset} if unset else {}
    titles |= choices or option.choices
    three_way = None in titles and option.kind is bool
    keys = {_WORDS[v] if three_way or v is None else v: v for v in titles}
    start = next(key for key, value in keys.items() if is_default(option, value))
    ordered = {key: titles[keys[key]] for key in sorted(keys, key=lambda key: key != "")}
    widget = parts.menu(option.title, ordered, start)
    return Control(option, [widget], lambda: keys[widget.value])


def typed(option: Option, text: str) -> Any:
    """What was typed for an option, as its job takes it; the default if nothing was."""
    if not text.strip():
        return None if option.required else option.default
    if option.kind is int:
        values: Any = parts.whole_numbers(text, option.label, "8", one=not option.count)
    elif option.kind is float:
        count = option.count or 1
        values = parts.numbers(text, option.title, count if isinstance(count, int) else None)
    else:
        values = {",": comma_separated(text), "+": text.split()}.get(str(option.count))
        values = values or [text.strip()]
    return values if option.count else values[0]


def box(option: Option, hint: str, value: str = "") -> Control:
    """A text box for an option."""
    widget = parts.field(option.title, value, hint)
    if option.unit:
        parts.show_unit(widget, option.label, [option.unit])
    return Control(option, [widget], lambda: typed(option, widget.value))


class Form:
    """Some controls of one job. One that is left alone keeps the job's default."""

    def __init__(self, *controls: Control) -> None:
        self._controls = {control.option.keyword: control for control in controls}

    def widgets(self, *keywords: str) -> list[Any]:
        """Those for these options, or for all."""
        return [w for key in keywords or self._controls for w in self._controls[key].widgets]

    def arguments(self) -> dict[str, Any]:
        """For a call of the job."""
        return arguments({key: control.read() for key, control in self._controls.items()})

    def words(self) -> Words:
        """The same as options of its command, without those that are at their defaults."""
        values = [(control.option, control.read()) for control in self._controls.values()]
        return [w for option, v in values if not is_default(option, v) for w in option.words(v)]
