"""`nmrlib delays`."""

import argparse
from pathlib import Path

from nmrlib.cli._arguments import add_json, add_options, add_output, values_of
from nmrlib.cli._output import (
    check_outputs,
    print_json,
    print_remarks,
    quietly,
    remarks_json,
    wrote,
)
from nmrlib.io import format_delays, write_delays
from nmrlib.options import options_of
from nmrlib.relaxometry import analyse, plan_delays

_PLANNING = options_of(plan_delays).values()
OPTIONS = [options_of(analyse)["limits[0]"], *_PLANNING]


def configure(parser: argparse.ArgumentParser) -> None:
    add_options(parser, _PLANNING)
    add_output(parser, "The file to write, in place of standard output.")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    outputs = [Path(args.output)] if args.output else []
    check_outputs(outputs, [], args.overwrite)
    with quietly():
        plan = plan_delays(**values_of(args, _PLANNING))
    text = format_delays(plan)
    if args.output:
        write_delays(args.output, plan, overwrite=args.overwrite)
    if args.json:
        gradients = None if plan.gradients is None else plan.gradients.tolist()
        figures = {"points": plan.points.tolist(), "unit": plan.unit, "gradients": gradients}
        print_json(figures | {"seconds": plan.seconds, "text": text} | remarks_json(plan))
    elif not args.output:
        print(text, end="")
    print_remarks(plan)
    wrote(outputs)
