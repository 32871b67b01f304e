"""Each RPC as a value, so that the blocking and asyncio clients differ only in how they wait."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from feint import _requests, _results
from feint._errors import FeintError
from feint._labels import Arguments
from feint.v1 import controller_pb2, registry_pb2

Result = TypeVar("Result")


@dataclass
class Call(Generic[Result]):
    rpc: str
    request: Any  # a message
    convert: Callable[[Any], Result] = lambda response: response
    long: bool = False  # whether its default timeout is the client's `long_timeout`


def rpcs(channel: Any) -> dict[str, Any]:
    """The callable of every RPC, by its name."""
    return {
        method.name: channel.unary_unary(
            f"/{service.full_name}/{method.name}",
            request_serializer=getattr(module, method.input_type.name).SerializeToString,
            response_deserializer=getattr(module, method.output_type.name).FromString,
        )
        for module in (controller_pb2, registry_pb2)
        for service in module.DESCRIPTOR.services_by_name.values()
        for method in service.methods
    }


def compute_action(scenario_id: str, arguments: Arguments) -> Call[_results.ActionResponse]:
    request = _requests.action_request(scenario_id, **arguments)
    return Call("ComputeAction", request, _results.action_response)


def batch_compute_actions(
    requests: Iterable[controller_pb2.ComputeActionRequest],
) -> Call[list[_results.ActionResponse | FeintError]]:
    request = controller_pb2.BatchComputeActionsRequest(requests=list(requests))
    return Call("BatchComputeActions", request, _results.batch_response)


def evaluate(scenario_id: str, arguments: Arguments) -> Call[_results.EvaluateResponse]:
    request = _requests.evaluate_request(scenario_id, cast(_requests.EvaluateOptions, arguments))
    return Call("Evaluate", request, _results.evaluate_response, long=True)


def audit_arguments(paths: object, options: _requests.AuditOptions) -> Arguments:
    """The paths go into a list, since they are looked through for labels before they are sent."""
    if not isinstance(paths, Iterable):
        raise TypeError(f"paths: expected a list of feint.Path, got {type(paths)}")
    return {**options, "paths": list(paths)}


def audit(scenario_id: str, arguments: Arguments) -> Call[_results.AuditResponse]:
    options: Any = dict(arguments)
    request = _requests.audit_request(scenario_id, options.pop("paths"), options)
    return Call("Audit", request, _results.audit_response, long=True)


def watch(scenario_id: str, arguments: Arguments) -> Call[_results.WatchResponse]:
    options: Any = dict(arguments)
    request = _requests.watch_request(scenario_id, options.pop("path"), options)
    return Call("Watch", request, _results.watch_response, long=True)


def register_scenario(
    request: registry_pb2.RegisterScenarioRequest,
) -> Call[registry_pb2.RegisterScenarioResponse]:
    return Call("RegisterScenario", request, long=True)


def get_scenario(scenario_id: str, revision: str) -> Call[registry_pb2.GetScenarioResponse]:
    request = registry_pb2.GetScenarioRequest(scenario_id=scenario_id, revision=revision)
    return Call("GetScenario", request)


def list_scenarios(page_token: str) -> Call[registry_pb2.ListScenariosResponse]:
    return Call("ListScenarios", registry_pb2.ListScenariosRequest(page_token=page_token))


def delete_scenario(scenario_id: str) -> Call[registry_pb2.DeleteScenarioResponse]:
    return Call("DeleteScenario", registry_pb2.DeleteScenarioRequest(scenario_id=scenario_id))
