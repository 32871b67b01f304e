"""Makes throwaway certificates with the openssl command."""

import subprocess
from pathlib import Path
from typing import NamedTuple


class Identity(NamedTuple):
    cert: Path
    key: Path


class Authority:
    """A certificate authority in a directory of its own. `cert` is the file to trust."""

    def __init__(self, directory):
        self.directory = Path(directory)
        self.directory.mkdir(parents=True, exist_ok=True)
        self.cert, self._key = self._make(f"{self.directory.name}-ca")

    def issue(self, name):
        """An identity for a client, or for a server on localhost or 127.0.0.1."""
        return self._make(
            name,
            *("-CA", self.cert, "-CAkey", self._key),
            *("-addext", "basicConstraints=CA:FALSE"),
            *("-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"),
        )

    def _make(self, name, *options):
        made = Identity(self.directory / f"{name}.crt", self.directory / f"{name}.key")
        request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        files = ["-out", made.cert, "-keyout", made.key]
        command = [*request.split(), "-subj", f"/CN={name}", *files, *options]
        subprocess.run(command, check=True, capture_output=True)
        return made
