"""What an explorer shows and what a study found, for checking the chapters' text against."""

from nmrlib.explorers import load
from nmrlib.studies import STUDIES, stored


def result(name, **values):
    explorer = load(name)
    return explorer.compute(**(explorer.defaults | values))


def caption(name, **values):
    return load(name).describe(result(name, **values))


def report(name):
    return {table.title: table.rows for table in STUDIES[name].report(stored(name))}
