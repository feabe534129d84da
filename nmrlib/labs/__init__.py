"""The labs: checks that name a student's mistake, and notebooks to hand out and to mark."""

from nmrlib.labs._checking import check
from nmrlib.labs._copying import CopiedNotebooks, copy_notebooks
from nmrlib.labs._figure import figure
from nmrlib.labs._notebooks import names, notebook
from nmrlib.labs._verdict import Blank, Verdict
from nmrlib.labs.marking import Marks, Submission, mark
from nmrlib.labs.variants import Variants, write_variants

__all__ = [
    "Blank",
    "CopiedNotebooks",
    "Marks",
    "Submission",
    "Variants",
    "Verdict",
    "check",
    "copy_notebooks",
    "figure",
    "mark",
    "names",
    "notebook",
    "write_variants",
]
