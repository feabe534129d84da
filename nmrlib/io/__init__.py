"""Reading and writing files."""

from nmrlib.io._archives import opened as opened  # for the labs, and not public
from nmrlib.io._assignments import read_assignments
from nmrlib.io._delays import DELAY_FORMATS, format_delays, write_delays
from nmrlib.io._examples import EXAMPLES, example
from nmrlib.io._experiments import read_experiment
from nmrlib.io._fits import write_fit
from nmrlib.io._maps import read_map, write_map
from nmrlib.io._peaks import MAX_PEAK_BYTES, read_peaks
from nmrlib.io._plans import format_plan, write_plan
from nmrlib.io._relaxation import read_curves, read_relaxation
from nmrlib.io._schedules import (
    MAX_SCHEDULE_BYTES,
    SCHEDULE_FORMATS,
    ScheduleList,
    format_schedule,
    read_schedule,
    read_schedule_list,
    write_schedule,
)
from nmrlib.io._spectra import read_spectrum, write_peaks, write_spectrum
from nmrlib.io._starter import write_examples
from nmrlib.io._summaries import write_cumulative, write_summary
from nmrlib.io._units import B_UNITS, UNITS
from nmrlib.io.runs._batch import process_paths
from nmrlib.io.runs._job import Run, process_path, repeat_record
from nmrlib.io.runs._record import Record, read_record
from nmrlib.io.series._job import read_series
from nmrlib.io.spectrometers._pdata import write_pdata

__all__ = [
    "B_UNITS",
    "DELAY_FORMATS",
    "EXAMPLES",
    "MAX_PEAK_BYTES",
    "MAX_SCHEDULE_BYTES",
    "SCHEDULE_FORMATS",
    "UNITS",
    "Record",
    "Run",
    "ScheduleList",
    "example",
    "format_delays",
    "format_plan",
    "format_schedule",
    "process_path",
    "process_paths",
    "read_assignments",
    "read_curves",
    "read_experiment",
    "read_map",
    "read_peaks",
    "read_record",
    "read_relaxation",
    "read_schedule",
    "read_schedule_list",
    "read_series",
    "read_spectrum",
    "repeat_record",
    "write_cumulative",
    "write_delays",
    "write_examples",
    "write_fit",
    "write_map",
    "write_pdata",
    "write_peaks",
    "write_plan",
    "write_schedule",
    "write_spectrum",
    "write_summary",
]
