"""How the server starts a kernel for each page."""

import asyncio
import os
import sys
import tempfile
from contextlib import suppress
from typing import Any, ClassVar

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from traitlets.config import Config

from nmrlib.server._forker import Forker


class _OwnPython(KernelSpecManager):
    """Ignores installed kernels: a user's own "python3" may be a Python that lacks nmrlib."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(kernel_dirs=[], **settings)


class _ForkedProcess(LocalProvisioner):
    """A kernel's process, which is the forker's child and so cannot be waited for from here."""

    forker: ClassVar[Forker]
    process: Any

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        arguments = cmd[cmd.index("-f") :]
        pid = await asyncio.to_thread(self.forker.fork, arguments, options["cwd"], options["env"])
        self.process = psutil.Process(pid)
        return self.connection_info

    async def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self.process and self.process.is_running() and self.process.status() != "zombie":
                return None
        return 0

    async def wait(self) -> int | None:
        while await self.poll() is None:
            await asyncio.sleep(0.1)
        self.process = None
        return 0

    async def send_signal(self, signum: int) -> None:
        if await self.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signum)


class ForkedKernel(ServerKernelManager):
    async def start_kernel(self, *words: Any, **options: Any) -> Any:  # type: ignore[override]
        self.provisioner = self.provisioner or _ForkedProcess(
            kernel_id=options.get("kernel_id"), kernel_spec=self.kernel_spec, parent=self
        )
        return await super().start_kernel(*words, **options)


def configure_kernels(config: Config, forker: Forker | None) -> None:
    """Have kernels forked by `forker`, or without one started afresh."""
    config.VoilaConfiguration.kernel_spec_manager_class = _OwnPython
    # A new kernel would have none of the page's widgets, and would hide the loss of the old one.
    config.KernelManager.autorestart = False
    os.environ["PYTHONSTARTUP"] = os.path.join(os.path.dirname(__file__), "_startup.py")
    # Socket files are private to this user, unlike ports, but their paths must be short.
    if sys.platform == "linux" and len(tempfile.gettempdir()) < 35:
        config.KernelManager.transport = "ipc"
    if forker:
        _ForkedProcess.forker = forker  # not through `config`, whose values get copied
        config.AsyncMappingKernelManager.kernel_manager_class = f"{__name__}.ForkedKernel"
