"""`nmrlib variants`."""

import argparse

from nmrlib.cli._output import note
from nmrlib.decisions import collected_warnings
from nmrlib.labs import write_variants


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", metavar="NAMES", help="a text file with one name on each line")
    add("--lab", type=int, required=True, metavar="NUMBER", help="which lab")
    add("--seed", required=True, metavar="SECRET", help="a long phrase that only you know")
    add("-o", "--output", required=True, metavar="FOLDER", help="for the notebooks to hand out")
    add("--key", metavar="FILE", help="the key to write (default: FOLDER-key.json)")
    add("--overwrite", action="store_true", help="replace the key, if it exists")


def run(args: argparse.Namespace) -> None:
    with collected_warnings() as warnings:
        made = write_variants(
            args.names,
            args.output,
            lab=args.lab,
            seed=args.seed,
            key=args.key,
            overwrite=args.overwrite,
        )
    names, new = list(made.notebooks), len(made.written)
    note(f"The class has {len(names)} names, from {names[0]!r} to {names[-1]!r}.")
    note(f"Wrote {new} notebooks to {args.output}; {len(names) - new} were there already.")
    note(f"Keep {made.key} to yourself: it holds the answers.")
    for warning in warnings:
        note(f"Warning: {warning}")
    for text in made.notes:
        note(f"Note: {text}")
