"""Another name for `nmrlib.dashboards`, which notebooks that people have saved may import."""

from nmrlib.dashboards import RelaxationDashboard, ScheduleWorkbench, SpectrumDashboard

__all__ = ["RelaxationDashboard", "ScheduleWorkbench", "SpectrumDashboard"]
