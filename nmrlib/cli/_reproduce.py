"""`nmrlib reproduce`."""

import argparse
import hashlib
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_path

from nmrlib.cli._arguments import add_json
from nmrlib.cli._output import note, print_json, print_rows, progress_bar
from nmrlib.io.files import atomic, check_output

if TYPE_CHECKING:
    from nmrlib.studies import Results, Study


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="studies, or a part of their names (default: all)")
    add("--list", action="store_true", help="list the studies")
    add("--stored", action="store_true", help="report the results that come with nmrlib, at once")
    add("--runs", type=int, help="at most this many runs of each setting")
    add("--seed", type=int, default=0, help="default: 0, as for the stored results")
    add("--workers", type=int, default=-1, help="processes to use (default: one a core)")
    add("--dask", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("-o", "--output", metavar="FOLDER", help="write each study's runs and figure here")
    add("--overwrite", action="store_true", help="replace files that exist")
    add_json(parser)


def _compute(studies: "list[Study]", args: argparse.Namespace) -> "dict[str, Results]":
    from joblib import parallel_config

    from nmrlib.studies import run

    request = repr(([study.name for study in studies], args.seed, args.runs))
    journal = user_cache_path("nmrlib", ensure_exists=True) / (
        f"journal-{hashlib.sha256(request.encode()).hexdigest()[:16]}.jsonl"
    )
    if journal.exists():
        note("Going on from where this run was interrupted.")
    with ExitStack() as stack:
        if args.dask:
            try:
                from distributed import Client
            except ImportError:
                raise ValueError('--dask needs the extra: pip install ".[dask]".') from None
            stack.enter_context(Client(args.dask))
            stack.enter_context(parallel_config(backend="dask"))
        progress = stack.enter_context(progress_bar("Running"))
        return run(
            studies,
            seed=args.seed,
            runs=args.runs,
            workers=args.workers,
            journal=journal,
            progress=progress,
        )


def _write(study: "Study", results: "Results", folder: Path, overwrite: bool) -> None:
    from nmrlib.explorers import Canvas, load

    results.save(folder / f"{study.name}.json", overwrite=overwrite)
    if study.figure:
        explorer = load(study.figure)
        drawn = explorer.compute(results=results, **explorer.defaults)
        with atomic(folder / f"{study.name}.png", overwrite) as scratch:
            scratch.write_bytes(Canvas(explorer).paint(drawn, "png"))


def run(args: argparse.Namespace) -> None:
    from nmrlib.studies import STUDIES, find, stored

    chosen = {study.name: study for name in args.names for study in find(name)} or STUDIES
    if args.list:
        print_rows([(name, study.title) for name, study in chosen.items()])
        return
    if args.output:
        Path(args.output).mkdir(parents=True, exist_ok=True)
        for name in chosen:
            for suffix in ("json", "png"):
                check_output(Path(args.output, f"{name}.{suffix}"), args.overwrite)
    results = {n: stored(n) for n in chosen} if args.stored else _compute([*chosen.values()], args)
    if args.output:
        for name, study in chosen.items():
            _write(study, results[name], Path(args.output), args.overwrite)
    reports = {name: study.report(results[name]) for name, study in chosen.items()}
    if args.json:
        print_json({name: [asdict(table) for table in tables] for name, tables in reports.items()})
        return
    for name, tables in reports.items():
        print(f"== {name}. {chosen[name].title}\n")
        for table in tables:
            print_rows(
                [[table.title, "published", "recomputed", ""], *(row.texts() for row in table.rows)]
            )
            print(f"{table.note}\n" if table.note else "")
    verdicts = [row.agrees for tables in reports.values() for table in tables for row in table.rows]
    if judged := len(verdicts) - verdicts.count(None):
        print(f"{verdicts.count(True)} of {judged} compared values agree.")
