"""Runs a command that may not make memory executable, as under systemd's MemoryDenyWriteExecute."""

import ctypes
import errno
import mmap
import os
import platform
import struct
import sys

MPROTECT = {"x86_64": 10, "aarch64": 226}[platform.machine()]
SET_SECCOMP, FILTER_MODE, SET_NO_NEW_PRIVS = 22, 2, 38

# The filter's instructions, what it can load, and what it can return.
LOAD, JUMP_IF_EQUAL, JUMP_IF_SET, RETURN = 0x20, 0x15, 0x45, 0x06
CALL_NUMBER, THIRD_ARGUMENT = 0, 32
REFUSE, ALLOW = 0x50000 | errno.EPERM, 0x7FFF0000

FILTER = [
    (LOAD, 0, 0, CALL_NUMBER),
    (JUMP_IF_EQUAL, 0, 3, MPROTECT),
    (LOAD, 0, 0, THIRD_ARGUMENT),
    (JUMP_IF_SET, 0, 1, mmap.PROT_EXEC),
    (RETURN, 0, 0, REFUSE),
    (RETURN, 0, 0, ALLOW),
]


def prctl(*arguments):
    words = [ctypes.c_ulong(word) for word in (*arguments, 0, 0, 0)[:5]]
    assert ctypes.CDLL(None).prctl(*words) == 0


code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *line) for line in FILTER))
header = ctypes.create_string_buffer(struct.pack("HP", len(FILTER), ctypes.addressof(code)))
prctl(SET_NO_NEW_PRIVS, 1)
prctl(SET_SECCOMP, FILTER_MODE, ctypes.addressof(header))
os.execv(sys.argv[1], sys.argv[1:])
