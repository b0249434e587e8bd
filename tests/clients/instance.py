"""A running `inlay serve` on a new workspace, for other people's clients to be pointed at."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The clients would otherwise send loopback requests to whatever proxy the environment names.
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1"


@dataclass
class Instance:
    inlay: str
    folder: Path
    url: str = ""

    def command(self, *arguments: str) -> list[str]:
        return [self.inlay, *arguments, "--json", "--workspace", str(self.folder / "workspace")]

    def cli(self, *arguments: str) -> Any:
        return json.loads(subprocess.check_output(self.command(*arguments), cwd=self.folder))


@contextmanager
def running_instance(inlay: str | None = None) -> Iterator[Instance]:
    with tempfile.TemporaryDirectory() as folder:
        instance = Instance(inlay or os.environ["INLAY_BINARY"], Path(folder))
        command = instance.command("serve", "--port", "0")
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                instance.url = json.loads(server.stdout.readline())["url"]
                yield instance
            finally:
                server.kill()
