"""Run a page's shell lines as a reader would, but Python's commands in this process."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from tests.docs.stand_ins import stand_in
from tests.in_process import run_python

# A line that starts otherwise needs a stand-in, so that no block installs or fetches anything.
MODULE = r"-m (spacy|spacy_seqlab|benchmarks)"
RUNNABLE = re.compile(
    rf"(\w+=\S* )*(seqlab|dask (scheduler|worker)|python ({MODULE}|\S+\.py)|cat|cp|echo|ls|mkdir)\b"
)
IN_PROCESS = re.compile(rf"(seqlab|python ({MODULE}|scripts/\S+)) ")
ASSIGNMENT = re.compile(r"""\w+=("[^"]*"|'[^']*'|\S*)""")
QUOTED = r""""[^"]*"|'[^']*'"""
SCHEDULER = "127.0.0.1:8786"


def commands(text):
    """A block's commands, each on one line, with no comments."""
    text = re.sub(r"\s*\\\n\s*", " ", text)
    text = re.sub(rf"({QUOTED})|(?<!\S)#.*", lambda match: match[1] or "", text)
    return [part.strip() for part in re.split(r"\n| && ", text) if part.strip()]


class Shell:
    def __init__(self):
        self.assignments = []
        self.background = []
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        self.environment = {**os.environ, "PATH": path}

    def with_free_port(self, text):
        addresses = set(re.findall(r"(?:tcp|tls)://([\w.:-]+)", text))
        assert addresses <= {SCHEDULER}, f"An example's scheduler must be at {SCHEDULER}"
        return text.replace(SCHEDULER, f"127.0.0.1:{self.port}")

    def run(self, text):
        for command in commands(self.with_free_port(text)):
            for line in stand_in(command):
                self.run_line(line)

    def run_line(self, line):
        if ASSIGNMENT.fullmatch(line):
            self.assignments.append(line)
            return
        assert RUNNABLE.match(line), f"Nothing runs `{line}`. Add it to tests/docs/stand_ins.py"
        if line.endswith("&"):
            self.start(line.removesuffix("&"))
        elif IN_PROCESS.match(line) and not re.search("[|<>;]", re.sub(QUOTED, "", line)):
            program, *arguments = self.bash(f"printf '%s\\0' {line}").split("\0")[:-1]
            run_python(["-m", "spacy_seqlab", *arguments] if program == "seqlab" else arguments)
        else:
            assert "dask " not in line, "A Dask process must end in & to run in the background"
            print(self.bash(line), end="")

    def script(self, line):
        return ["bash", "-euo", "pipefail", "-c", "\n".join([*self.assignments, line])]

    def bash(self, line):
        return subprocess.check_output(
            self.script(line), env=self.environment, stdin=subprocess.DEVNULL, encoding="utf-8"
        )

    def start(self, line):
        """Start a scheduler or a worker, with every port on the loopback address."""
        is_scheduler = "dask scheduler" in line
        hosts = re.findall(r"--host[ =](\S+)", line)
        assert hosts == ["127.0.0.1"] or not (hosts or is_scheduler), "Use --host 127.0.0.1"
        line += " --host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
        line += f" --port {self.port}" if is_scheduler else ""
        process = subprocess.Popen(self.script(line), env=self.environment, start_new_session=True)
        self.background.append(process)
        while is_scheduler and not self.scheduler_listens():
            assert process.poll() is None, f"`{line}` ended"
            time.sleep(0.1)

    def scheduler_listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def close(self):
        ended = [process.args[-1] for process in self.background if process.poll()]
        for process in self.background:
            # Its own group, which holds the processes that a worker starts.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        assert not ended, f"These failed in the background: {ended}"
