# mypy: ignore-errors
from feint.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class DeleteScenarioRequest(_message.Message):
    __slots__ = ["scenario_id"]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    scenario_id: str
    def __init__(self, scenario_id: _Optional[str] = ...) -> None: ...

class DeleteScenarioResponse(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetScenarioRequest(_message.Message):
    __slots__ = ["revision", "scenario_id"]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    revision: str
    scenario_id: str
    def __init__(self, scenario_id: _Optional[str] = ..., revision: _Optional[str] = ...) -> None: ...

class GetScenarioResponse(_message.Message):
    __slots__ = ["revision", "scenario"]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    revision: str
    scenario: _scenario_pb2.Scenario
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., revision: _Optional[str] = ...) -> None: ...

class ListScenariosRequest(_message.Message):
    __slots__ = ["page_size", "page_token"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListScenariosResponse(_message.Message):
    __slots__ = ["next_page_token", "scenarios"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    scenarios: _containers.RepeatedCompositeFieldContainer[ScenarioSummary]
    def __init__(self, scenarios: _Optional[_Iterable[_Union[ScenarioSummary, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class RegisterScenarioRequest(_message.Message):
    __slots__ = ["scenario", "text"]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    text: str
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., text: _Optional[str] = ...) -> None: ...

class RegisterScenarioResponse(_message.Message):
    __slots__ = ["changed", "revision", "scenario_id"]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    changed: bool
    revision: str
    scenario_id: str
    def __init__(self, scenario_id: _Optional[str] = ..., revision: _Optional[str] = ..., changed: bool = ...) -> None: ...

class ScenarioSummary(_message.Message):
    __slots__ = ["description", "previous_revisions", "read_only", "revision", "scenario_id"]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_REVISIONS_FIELD_NUMBER: _ClassVar[int]
    READ_ONLY_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    description: str
    previous_revisions: _containers.RepeatedScalarFieldContainer[str]
    read_only: bool
    revision: str
    scenario_id: str
    def __init__(self, scenario_id: _Optional[str] = ..., revision: _Optional[str] = ..., description: _Optional[str] = ..., previous_revisions: _Optional[_Iterable[str]] = ..., read_only: bool = ...) -> None: ...
