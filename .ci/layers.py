"""Fails on an include that goes against the layers that the CMake files declare.

Usage: layers.py LAYERS_TXT FILE...    from the repository's root
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

CORE_INTERFACE = Path("core/include")
INCLUDE_ROOTS = [Path(), CORE_INTERFACE, Path("client/cpp/include")]


class Layers:
    def __init__(self, text: str) -> None:
        self._owners: dict[Path, str] = {}
        self.reach: dict[str, set[str]] = {}
        for line in text.splitlines():
            name, folder, headers, uses = line.split("|")
            self._owners[Path(folder).resolve().relative_to(Path.cwd())] = name
            for header in filter(None, headers.split(";")):
                self._owners[CORE_INTERFACE / "feint" / header] = name
            self.reach[name] = {name}.union(*(self.reach[used] for used in uses.split(";") if used))

    def owner(self, file: Path) -> str | None:
        return next((self._owners[at] for at in (file, *file.parents) if at in self._owners), None)


def is_private_to_core(header: Path) -> bool:
    shared = header.is_relative_to(CORE_INTERFACE) or header.is_relative_to("core/errors")
    return header.is_relative_to("core") and not shared


def faults(layers: Layers, file: Path) -> Iterator[str]:
    if (layer := layers.owner(file)) is None:
        yield f"{file}: is in no layer"
        return
    for name in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE):
        for header in (root / name for root in INCLUDE_ROOTS if (root / name).exists()):
            if (used := layers.owner(header)) not in layers.reach[layer]:
                yield f"{file}: {layer} may not use {used}, but includes {name}"
            elif is_private_to_core(header) and not file.is_relative_to("core"):
                yield f"{file}: includes {name}, which is private to the core"


if __name__ == "__main__":
    declared = Layers(Path(sys.argv[1]).read_text())
    found = [fault for file in sys.argv[2:] for fault in faults(declared, Path(file))]
    sys.exit("\n".join(found) or None)
