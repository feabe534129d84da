"""Dashboards for readers' own files. Each is a widget: display it in a notebook."""

from nmrlib.dashboards._rates.app import RatesDashboard
from nmrlib.dashboards._relaxation.app import RelaxationDashboard
from nmrlib.dashboards._spectrum.app import SpectrumDashboard
from nmrlib.dashboards._workbench.app import ScheduleWorkbench

__all__ = ["RatesDashboard", "RelaxationDashboard", "ScheduleWorkbench", "SpectrumDashboard"]
