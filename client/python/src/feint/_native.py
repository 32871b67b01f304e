"""Finds the module of the package feint-engine, which is optional."""

import importlib
from typing import Any


def load(purpose: str) -> Any:
    try:
        return importlib.import_module("feint_engine._native")
    except ModuleNotFoundError as error:
        if error.name != "feint_engine":
            raise
        raise ModuleNotFoundError(
            f"{purpose} needs the package feint-engine", name=error.name
        ) from None
