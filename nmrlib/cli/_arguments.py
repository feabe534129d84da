"""A job's declared options as flags, and the flags' values as the job's arguments."""

import argparse
from collections.abc import Iterable
from typing import Any

from nmrlib.display import brief
from nmrlib.options import Option, arguments, as_flag, comma_separated, reword

Parser = argparse.ArgumentParser | argparse._ArgumentGroup


def add_options(parser: Parser, options: Iterable[Option], *, optional: bool = False) -> None:
    """Add a flag for each. With `optional`, even those that have no default may be left out."""
    options = list(options)
    for option in options:
        default, text = option.default, reword(option.description, options, as_flag)
        settings: dict[str, Any] = {"dest": option.keyword, "default": default}
        if option.required:
            settings |= {"default": None, "required": not optional}
        elif default not in (None, ()) and not option.switches:
            text += f" The default is {brief(default)}."
        settings["help"] = text.replace("%", "%%")
        if set(option.switches) == {True, False}:
            parser.add_argument(option.flag, action=argparse.BooleanOptionalAction, **settings)
        elif option.switches:
            either = parser.add_mutually_exclusive_group()
            for value, flag in option.switches.items():
                named = f"{option.label}: {option.choices[value].lower()}."
                own: dict[str, Any] = (
                    {"help": named} if len(option.switches) > 1 or value is False else {}
                )
                either.add_argument(flag, action="store_const", const=value, **settings | own)
        else:
            name = (option.unit if option.unit.isalpha() else option.flag[2:]).upper()
            parser.add_argument(
                option.flag,
                type=comma_separated if option.count == "," else option.kind,
                nargs=None if option.count == "," else option.count,
                choices=list(option.choices) or None,
                metavar=None if option.choices else option.metavar or name,
                **settings,
            )


def values_of(args: argparse.Namespace, options: Iterable[Option]) -> dict[str, Any]:
    """The keyword arguments that the command gives these options' job."""
    return arguments({option.keyword: getattr(args, option.keyword) for option in options})


def add_json(parser: Parser) -> None:
    """Add the option --json."""
    parser.add_argument("--json", action="store_true", help="Print the figures as JSON.")


def add_output(parser: Parser, help: str) -> None:
    """Add the options -o and --overwrite."""
    parser.add_argument("-o", "--output", metavar="FILE", help=help)
    parser.add_argument("--overwrite", action="store_true", help="Replace files that exist.")
