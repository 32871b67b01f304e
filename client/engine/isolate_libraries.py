"""Gives the engine's module its own copies of its libraries, under names that nothing else has.

Usage: isolate_libraries.py MODULE NM PATCHELF

The loader binds a symbol to the first definition in the process, so a package that loads its own
protobuf or OpenSSL with RTLD_GLOBAL, as TensorFlow does, would replace parts of ours. Debian's
static archives cannot go into a shared object, and RTLD_DEEPBIND would also bypass a preloaded
malloc. So the libraries are copied to lib/ beside the module, and their symbols get a prefix.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

PREFIX = "feint_"

# What the whole process must share: the C and C++ runtimes, and a sanitizer's.
RUNTIME = re.compile(r"(ld.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|[a-z]+san))\.so")


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True, env=os.environ | {"LC_ALL": "C"})


def libraries(module: Path) -> dict[str, Path]:
    """All that the module loads, directly or not, by the names that it asks for."""
    listing = output("ldd", module)
    if missing := re.findall(r"(\S+) => not found", listing):
        sys.exit(f"{module} needs {', '.join(missing)}, which the loader cannot find")
    return {name: Path(file) for name, file in re.findall(r"(\S+) => (.+) \(0x", listing)}


def defined_symbols(nm: str, files: Iterable[Path]) -> set[str]:
    """The files' dynamic symbols, except those of type A, which name symbol versions."""
    listing = output(nm, "--dynamic", "--defined-only", *files)
    return set(re.findall(r"^[0-9a-f]+ [^A] ([^@\s]+)", listing, re.MULTILINE))


def isolate(module: Path, nm: str, patchelf: str) -> None:
    loaded = libraries(module)
    runtime = [file for name, file in loaded.items() if RUNTIME.match(name)]
    own = {name: file for name, file in loaded.items() if file not in runtime}
    symbols = defined_symbols(nm, own.values()) - defined_symbols(nm, runtime)
    # The initialiser of a thread_local is called if anything in the process defines one.
    symbols |= set(
        re.findall(r" w (_ZTH\w+)$", output(nm, "--dynamic", *own.values()), re.MULTILINE)
    )

    folder = module.with_name("lib")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    copies = {name: folder / name.replace(".so", "-feint.so", 1) for name in own}
    replacements = [word for name in own for word in ("--replace-needed", name, copies[name].name)]
    with tempfile.NamedTemporaryFile("w") as renamings:
        renamings.writelines(f"{symbol} {PREFIX}{symbol}\n" for symbol in sorted(symbols))
        renamings.flush()

        def redirect(file: Path, search_path: str) -> None:
            output(patchelf, "--rename-dynamic-symbols", renamings.name, file)
            output(patchelf, *replacements, file)
            output(patchelf, "--force-rpath", "--set-rpath", search_path, file)

        for name, copy in copies.items():
            shutil.copyfile(own[name], copy)
            output(patchelf, "--set-soname", copy.name, copy)
            redirect(copy, "$ORIGIN")
        redirect(module, f"$ORIGIN/{folder.name}")


if __name__ == "__main__":
    isolate(Path(sys.argv[1]), sys.argv[2], sys.argv[3])
