"""Timing and memory for the benchmarks, whose targets are ratios within one run."""

import subprocess
import sys
import time
from pathlib import Path

# Milliseconds from each of 16 key presses on an explorer's first slider to its new picture.
PRESS = """async (explorer, pause = 100) => {
  const slider = explorer.querySelector('[role=slider], input[type=range]');
  const picture = explorer.querySelector('img'), times = [];
  const first = Number(slider.value ?? slider.ariaValueNow) === 0 ? 1 : -1;
  for (let i = 0; i < 16; i++) {
    await new Promise((done) => setTimeout(done, pause * (0.5 + Math.random())));
    const step = i % 2 ? -first : first, start = performance.now();
    const loaded = new Promise((done) => picture.addEventListener('load', done, {once: true}));
    if (slider.type === 'range') {
      slider.stepUp(step);
      slider.dispatchEvent(new Event('input', {bubbles: true}));
    } else {
      const key = step > 0 ? 'ArrowRight' : 'ArrowLeft';
      slider.dispatchEvent(new KeyboardEvent('keydown', {key}));
    }
    await loaded;
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""


def seconds(work, repeats=3):
    """The quickest of a few runs, which is the one least disturbed by other programs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_new_process(setup, work):
    """The seconds that `work` takes, and the peak megabytes of the whole process (Linux)."""
    script = (
        f"import re, time\n{setup}\nstart = time.perf_counter()\n{work}\n"
        "print(time.perf_counter() - start, "
        "re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    elapsed, kibibytes = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[1]
    ).split()[-2:]
    return float(elapsed), int(kibibytes) * 1024 / 1e6
