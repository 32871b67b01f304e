"""Saves a control loop from asking for its scenario's names at every step."""

import contextlib
from collections.abc import Iterator

from grpc import StatusCode

from feint._errors import FeintError
from feint._labels import Arguments, LabelError, Layout
from feint.v1 import registry_pb2


def revision_in(arguments: Arguments) -> str:
    return arguments.get("revision") or ""


class Layouts:
    """The layout that each scenario had when it was last fetched. Threads may share it.

    The scenario may have changed since, so check the revision of an answer against the layout's.
    """

    def __init__(self) -> None:
        self._known: dict[tuple[str, str], Layout] = {}

    def get(self, scenario_id: str, revision: str) -> Layout | None:
        return self._known.get((scenario_id, revision))

    def learn(
        self, scenario_id: str, revision: str, fetched: registry_pb2.GetScenarioResponse
    ) -> Layout:
        layout = self._known[scenario_id, revision] = Layout.of(fetched.scenario, fetched.revision)
        return layout


@contextlib.contextmanager
def unless_outdated() -> Iterator[None]:
    """Ends the block quietly at an error that an old layout could cause."""
    try:
        yield
    except LabelError:
        pass
    except FeintError as error:
        if error.code != StatusCode.INVALID_ARGUMENT:
            raise
