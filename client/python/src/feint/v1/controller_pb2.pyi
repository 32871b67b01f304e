# mypy: ignore-errors
from feint.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
SAFETY_CHECKED: Safety
SAFETY_FALLBACK: Safety
SAFETY_UNSPECIFIED: Safety
SAFETY_VIOLATING: Safety

class AuditRequest(_message.Message):
    __slots__ = ["arrays", "cvar", "draws", "kl_weight", "maps", "method", "noise", "parameters", "paths", "precision", "regions", "return_steps", "revision", "routes", "samples", "scenario_id", "seed", "significance", "step"]
    class ArraysEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Array, _Mapping]] = ...) -> None: ...
    class MapsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Map
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Map, _Mapping]] = ...) -> None: ...
    class NoiseEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class RegionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Region
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Region, _Mapping]] = ...) -> None: ...
    class RoutesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Route
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Route, _Mapping]] = ...) -> None: ...
    ARRAYS_FIELD_NUMBER: _ClassVar[int]
    CVAR_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    KL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MAPS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PATHS_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    RETURN_STEPS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    arrays: _containers.MessageMap[str, _scenario_pb2.Array]
    cvar: float
    draws: int
    kl_weight: float
    maps: _containers.MessageMap[str, _scenario_pb2.Map]
    method: _scenario_pb2.Method
    noise: _containers.ScalarMap[str, float]
    parameters: _containers.ScalarMap[str, float]
    paths: _containers.RepeatedCompositeFieldContainer[Path]
    precision: _scenario_pb2.Precision
    regions: _containers.MessageMap[str, _scenario_pb2.Region]
    return_steps: bool
    revision: str
    routes: _containers.MessageMap[str, _scenario_pb2.Route]
    samples: int
    scenario_id: str
    seed: int
    significance: float
    step: int
    def __init__(self, scenario_id: _Optional[str] = ..., paths: _Optional[_Iterable[_Union[Path, _Mapping]]] = ..., return_steps: bool = ..., seed: _Optional[int] = ..., samples: _Optional[int] = ..., kl_weight: _Optional[float] = ..., method: _Optional[_Union[_scenario_pb2.Method, str]] = ..., significance: _Optional[float] = ..., parameters: _Optional[_Mapping[str, float]] = ..., revision: _Optional[str] = ..., precision: _Optional[_Union[_scenario_pb2.Precision, str]] = ..., regions: _Optional[_Mapping[str, _scenario_pb2.Region]] = ..., routes: _Optional[_Mapping[str, _scenario_pb2.Route]] = ..., maps: _Optional[_Mapping[str, _scenario_pb2.Map]] = ..., step: _Optional[int] = ..., noise: _Optional[_Mapping[str, float]] = ..., arrays: _Optional[_Mapping[str, _scenario_pb2.Array]] = ..., draws: _Optional[int] = ..., cvar: _Optional[float] = ...) -> None: ...

class AuditResponse(_message.Message):
    __slots__ = ["compute_seconds", "episodes", "pooled", "revision", "seed", "significance", "summary", "warnings"]
    class Episode(_message.Message):
        __slots__ = ["cost", "episode", "error", "flagged", "llr", "model_errors", "note", "off_model", "off_reference", "p_value", "p_value_is_bound", "reference_p_value", "step_llrs"]
        COST_FIELD_NUMBER: _ClassVar[int]
        EPISODE_FIELD_NUMBER: _ClassVar[int]
        ERROR_FIELD_NUMBER: _ClassVar[int]
        FLAGGED_FIELD_NUMBER: _ClassVar[int]
        LLR_FIELD_NUMBER: _ClassVar[int]
        MODEL_ERRORS_FIELD_NUMBER: _ClassVar[int]
        NOTE_FIELD_NUMBER: _ClassVar[int]
        OFF_MODEL_FIELD_NUMBER: _ClassVar[int]
        OFF_REFERENCE_FIELD_NUMBER: _ClassVar[int]
        P_VALUE_FIELD_NUMBER: _ClassVar[int]
        P_VALUE_IS_BOUND_FIELD_NUMBER: _ClassVar[int]
        REFERENCE_P_VALUE_FIELD_NUMBER: _ClassVar[int]
        STEP_LLRS_FIELD_NUMBER: _ClassVar[int]
        cost: float
        episode: str
        error: str
        flagged: bool
        llr: float
        model_errors: _containers.RepeatedCompositeFieldContainer[AuditResponse.ModelError]
        note: str
        off_model: bool
        off_reference: bool
        p_value: float
        p_value_is_bound: bool
        reference_p_value: float
        step_llrs: _containers.RepeatedScalarFieldContainer[float]
        def __init__(self, episode: _Optional[str] = ..., llr: _Optional[float] = ..., p_value: _Optional[float] = ..., flagged: bool = ..., p_value_is_bound: bool = ..., cost: _Optional[float] = ..., step_llrs: _Optional[_Iterable[float]] = ..., note: _Optional[str] = ..., reference_p_value: _Optional[float] = ..., off_reference: bool = ..., off_model: bool = ..., model_errors: _Optional[_Iterable[_Union[AuditResponse.ModelError, _Mapping]]] = ..., error: _Optional[str] = ...) -> None: ...
    class ModelError(_message.Message):
        __slots__ = ["drift", "error", "off_model", "state"]
        DRIFT_FIELD_NUMBER: _ClassVar[int]
        ERROR_FIELD_NUMBER: _ClassVar[int]
        OFF_MODEL_FIELD_NUMBER: _ClassVar[int]
        STATE_FIELD_NUMBER: _ClassVar[int]
        drift: float
        error: float
        off_model: bool
        state: str
        def __init__(self, state: _Optional[str] = ..., error: _Optional[float] = ..., drift: _Optional[float] = ..., off_model: bool = ...) -> None: ...
    class Pooled(_message.Message):
        __slots__ = ["flagged", "note", "p_value", "reference_p_value"]
        FLAGGED_FIELD_NUMBER: _ClassVar[int]
        NOTE_FIELD_NUMBER: _ClassVar[int]
        P_VALUE_FIELD_NUMBER: _ClassVar[int]
        REFERENCE_P_VALUE_FIELD_NUMBER: _ClassVar[int]
        flagged: bool
        note: str
        p_value: float
        reference_p_value: float
        def __init__(self, p_value: _Optional[float] = ..., reference_p_value: _Optional[float] = ..., flagged: bool = ..., note: _Optional[str] = ...) -> None: ...
    COMPUTE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    POOLED_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    compute_seconds: float
    episodes: _containers.RepeatedCompositeFieldContainer[AuditResponse.Episode]
    pooled: AuditResponse.Pooled
    revision: str
    seed: int
    significance: float
    summary: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, summary: _Optional[str] = ..., episodes: _Optional[_Iterable[_Union[AuditResponse.Episode, _Mapping]]] = ..., seed: _Optional[int] = ..., revision: _Optional[str] = ..., significance: _Optional[float] = ..., compute_seconds: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., pooled: _Optional[_Union[AuditResponse.Pooled, _Mapping]] = ...) -> None: ...

class BatchComputeActionsRequest(_message.Message):
    __slots__ = ["requests"]
    REQUESTS_FIELD_NUMBER: _ClassVar[int]
    requests: _containers.RepeatedCompositeFieldContainer[ComputeActionRequest]
    def __init__(self, requests: _Optional[_Iterable[_Union[ComputeActionRequest, _Mapping]]] = ...) -> None: ...

class BatchComputeActionsResponse(_message.Message):
    __slots__ = ["results"]
    class Result(_message.Message):
        __slots__ = ["code", "message", "response"]
        CODE_FIELD_NUMBER: _ClassVar[int]
        MESSAGE_FIELD_NUMBER: _ClassVar[int]
        RESPONSE_FIELD_NUMBER: _ClassVar[int]
        code: int
        message: str
        response: ComputeActionResponse
        def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ..., response: _Optional[_Union[ComputeActionResponse, _Mapping]] = ...) -> None: ...
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[BatchComputeActionsResponse.Result]
    def __init__(self, results: _Optional[_Iterable[_Union[BatchComputeActionsResponse.Result, _Mapping]]] = ...) -> None: ...

class ComputeActionRequest(_message.Message):
    __slots__ = ["arrays", "cvar", "draws", "iterations", "kl_weight", "knots", "last_action", "last_parameters", "maps", "method", "parameters", "pending_actions", "plan", "precision", "regions", "return_paths", "return_probabilities", "revision", "routes", "samples", "scenario_id", "seed", "selection", "state", "step", "target_effective_sample_size"]
    class ArraysEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Array, _Mapping]] = ...) -> None: ...
    class LastParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class MapsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Map
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Map, _Mapping]] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class RegionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Region
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Region, _Mapping]] = ...) -> None: ...
    class RoutesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Route
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Route, _Mapping]] = ...) -> None: ...
    ARRAYS_FIELD_NUMBER: _ClassVar[int]
    CVAR_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    KL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    KNOTS_FIELD_NUMBER: _ClassVar[int]
    LAST_ACTION_FIELD_NUMBER: _ClassVar[int]
    LAST_PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    MAPS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PENDING_ACTIONS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    RETURN_PATHS_FIELD_NUMBER: _ClassVar[int]
    RETURN_PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    TARGET_EFFECTIVE_SAMPLE_SIZE_FIELD_NUMBER: _ClassVar[int]
    arrays: _containers.MessageMap[str, _scenario_pb2.Array]
    cvar: float
    draws: int
    iterations: int
    kl_weight: float
    knots: int
    last_action: _containers.RepeatedScalarFieldContainer[float]
    last_parameters: _containers.ScalarMap[str, float]
    maps: _containers.MessageMap[str, _scenario_pb2.Map]
    method: _scenario_pb2.Method
    parameters: _containers.ScalarMap[str, float]
    pending_actions: _containers.RepeatedCompositeFieldContainer[Vector]
    plan: bytes
    precision: _scenario_pb2.Precision
    regions: _containers.MessageMap[str, _scenario_pb2.Region]
    return_paths: int
    return_probabilities: bool
    revision: str
    routes: _containers.MessageMap[str, _scenario_pb2.Route]
    samples: int
    scenario_id: str
    seed: int
    selection: _scenario_pb2.Selection
    state: _containers.RepeatedScalarFieldContainer[float]
    step: int
    target_effective_sample_size: float
    def __init__(self, scenario_id: _Optional[str] = ..., state: _Optional[_Iterable[float]] = ..., step: _Optional[int] = ..., seed: _Optional[int] = ..., samples: _Optional[int] = ..., kl_weight: _Optional[float] = ..., method: _Optional[_Union[_scenario_pb2.Method, str]] = ..., selection: _Optional[_Union[_scenario_pb2.Selection, str]] = ..., parameters: _Optional[_Mapping[str, float]] = ..., revision: _Optional[str] = ..., plan: _Optional[bytes] = ..., regions: _Optional[_Mapping[str, _scenario_pb2.Region]] = ..., routes: _Optional[_Mapping[str, _scenario_pb2.Route]] = ..., maps: _Optional[_Mapping[str, _scenario_pb2.Map]] = ..., pending_actions: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., return_paths: _Optional[int] = ..., precision: _Optional[_Union[_scenario_pb2.Precision, str]] = ..., iterations: _Optional[int] = ..., knots: _Optional[int] = ..., target_effective_sample_size: _Optional[float] = ..., arrays: _Optional[_Mapping[str, _scenario_pb2.Array]] = ..., return_probabilities: bool = ..., draws: _Optional[int] = ..., cvar: _Optional[float] = ..., last_action: _Optional[_Iterable[float]] = ..., last_parameters: _Optional[_Mapping[str, float]] = ...) -> None: ...

class ComputeActionResponse(_message.Message):
    __slots__ = ["action", "action_probabilities", "broken_constraints", "chosen_path", "compute_seconds", "cost_terms", "effective_sample_size", "estimated_state", "estimates", "exact", "expected_cost", "expected_cost_standard_error", "fallback_action", "invalid_samples", "iterations", "kl_divergence", "kl_divergence_standard_error", "log_path_weight", "method", "off_model", "other_paths", "plan", "planned_path", "revision", "safety", "samples", "seed", "stalled", "stopped", "truncated", "value", "value_standard_error", "warnings"]
    class CostTermsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class EstimatesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Estimate
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Estimate, _Mapping]] = ...) -> None: ...
    ACTION_FIELD_NUMBER: _ClassVar[int]
    ACTION_PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    BROKEN_CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    CHOSEN_PATH_FIELD_NUMBER: _ClassVar[int]
    COMPUTE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    COST_TERMS_FIELD_NUMBER: _ClassVar[int]
    EFFECTIVE_SAMPLE_SIZE_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_STATE_FIELD_NUMBER: _ClassVar[int]
    ESTIMATES_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_COST_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_COST_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    FALLBACK_ACTION_FIELD_NUMBER: _ClassVar[int]
    INVALID_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    KL_DIVERGENCE_FIELD_NUMBER: _ClassVar[int]
    KL_DIVERGENCE_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    LOG_PATH_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OFF_MODEL_FIELD_NUMBER: _ClassVar[int]
    OTHER_PATHS_FIELD_NUMBER: _ClassVar[int]
    PLANNED_PATH_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SAFETY_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    STALLED_FIELD_NUMBER: _ClassVar[int]
    STOPPED_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VALUE_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    action: _containers.RepeatedScalarFieldContainer[float]
    action_probabilities: _containers.RepeatedScalarFieldContainer[float]
    broken_constraints: _containers.RepeatedScalarFieldContainer[str]
    chosen_path: Path
    compute_seconds: float
    cost_terms: _containers.ScalarMap[str, float]
    effective_sample_size: float
    estimated_state: _containers.RepeatedScalarFieldContainer[float]
    estimates: _containers.MessageMap[str, Estimate]
    exact: bool
    expected_cost: float
    expected_cost_standard_error: float
    fallback_action: _containers.RepeatedScalarFieldContainer[float]
    invalid_samples: int
    iterations: int
    kl_divergence: float
    kl_divergence_standard_error: float
    log_path_weight: float
    method: _scenario_pb2.Method
    off_model: _containers.RepeatedScalarFieldContainer[str]
    other_paths: _containers.RepeatedCompositeFieldContainer[Path]
    plan: bytes
    planned_path: Path
    revision: str
    safety: Safety
    samples: int
    seed: int
    stalled: bool
    stopped: bool
    truncated: bool
    value: float
    value_standard_error: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, action: _Optional[_Iterable[float]] = ..., seed: _Optional[int] = ..., revision: _Optional[str] = ..., method: _Optional[_Union[_scenario_pb2.Method, str]] = ..., samples: _Optional[int] = ..., effective_sample_size: _Optional[float] = ..., value: _Optional[float] = ..., expected_cost: _Optional[float] = ..., kl_divergence: _Optional[float] = ..., invalid_samples: _Optional[int] = ..., exact: bool = ..., truncated: bool = ..., stopped: bool = ..., plan: _Optional[bytes] = ..., compute_seconds: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., chosen_path: _Optional[_Union[Path, _Mapping]] = ..., other_paths: _Optional[_Iterable[_Union[Path, _Mapping]]] = ..., log_path_weight: _Optional[float] = ..., safety: _Optional[_Union[Safety, str]] = ..., broken_constraints: _Optional[_Iterable[str]] = ..., cost_terms: _Optional[_Mapping[str, float]] = ..., planned_path: _Optional[_Union[Path, _Mapping]] = ..., stalled: bool = ..., iterations: _Optional[int] = ..., value_standard_error: _Optional[float] = ..., expected_cost_standard_error: _Optional[float] = ..., kl_divergence_standard_error: _Optional[float] = ..., action_probabilities: _Optional[_Iterable[float]] = ..., fallback_action: _Optional[_Iterable[float]] = ..., estimated_state: _Optional[_Iterable[float]] = ..., estimates: _Optional[_Mapping[str, Estimate]] = ..., off_model: _Optional[_Iterable[str]] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ["mean", "stddev"]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    STDDEV_FIELD_NUMBER: _ClassVar[int]
    mean: float
    stddev: float
    def __init__(self, mean: _Optional[float] = ..., stddev: _Optional[float] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ["arrays", "cvar", "draws", "episodes", "kl_budget", "kl_weights", "maps", "method", "parameters", "precision", "regions", "return_roc", "revision", "routes", "samples", "scenario_id", "seed", "significance", "state", "step", "steps"]
    class ArraysEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Array, _Mapping]] = ...) -> None: ...
    class MapsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Map
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Map, _Mapping]] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class RegionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Region
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Region, _Mapping]] = ...) -> None: ...
    class RoutesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Route
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Route, _Mapping]] = ...) -> None: ...
    ARRAYS_FIELD_NUMBER: _ClassVar[int]
    CVAR_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    KL_BUDGET_FIELD_NUMBER: _ClassVar[int]
    KL_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    MAPS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    RETURN_ROC_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    arrays: _containers.MessageMap[str, _scenario_pb2.Array]
    cvar: float
    draws: int
    episodes: int
    kl_budget: float
    kl_weights: _containers.RepeatedScalarFieldContainer[float]
    maps: _containers.MessageMap[str, _scenario_pb2.Map]
    method: _scenario_pb2.Method
    parameters: _containers.ScalarMap[str, float]
    precision: _scenario_pb2.Precision
    regions: _containers.MessageMap[str, _scenario_pb2.Region]
    return_roc: bool
    revision: str
    routes: _containers.MessageMap[str, _scenario_pb2.Route]
    samples: int
    scenario_id: str
    seed: int
    significance: float
    state: _containers.RepeatedScalarFieldContainer[float]
    step: int
    steps: int
    def __init__(self, scenario_id: _Optional[str] = ..., state: _Optional[_Iterable[float]] = ..., step: _Optional[int] = ..., seed: _Optional[int] = ..., samples: _Optional[int] = ..., kl_weights: _Optional[_Iterable[float]] = ..., method: _Optional[_Union[_scenario_pb2.Method, str]] = ..., kl_budget: _Optional[float] = ..., parameters: _Optional[_Mapping[str, float]] = ..., revision: _Optional[str] = ..., significance: _Optional[float] = ..., regions: _Optional[_Mapping[str, _scenario_pb2.Region]] = ..., routes: _Optional[_Mapping[str, _scenario_pb2.Route]] = ..., maps: _Optional[_Mapping[str, _scenario_pb2.Map]] = ..., return_roc: bool = ..., precision: _Optional[_Union[_scenario_pb2.Precision, str]] = ..., arrays: _Optional[_Mapping[str, _scenario_pb2.Array]] = ..., draws: _Optional[int] = ..., cvar: _Optional[float] = ..., steps: _Optional[int] = ..., episodes: _Optional[int] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ["compute_seconds", "episodes", "invalid_samples", "parameters", "points", "reference_expected_cost", "reference_expected_cost_standard_error", "reference_zero_cost_probability", "revision", "samples", "seed", "significance", "steps", "warnings"]
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class Point(_message.Message):
        __slots__ = ["audit_power", "detection_power", "detection_power_standard_error", "effective_sample_size", "episodes_needed", "error_bound", "expected_cost", "expected_cost_standard_error", "kl_divergence", "kl_divergence_standard_error", "kl_weight", "roc", "value", "value_standard_error", "zero_cost_probability"]
        AUDIT_POWER_FIELD_NUMBER: _ClassVar[int]
        DETECTION_POWER_FIELD_NUMBER: _ClassVar[int]
        DETECTION_POWER_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
        EFFECTIVE_SAMPLE_SIZE_FIELD_NUMBER: _ClassVar[int]
        EPISODES_NEEDED_FIELD_NUMBER: _ClassVar[int]
        ERROR_BOUND_FIELD_NUMBER: _ClassVar[int]
        EXPECTED_COST_FIELD_NUMBER: _ClassVar[int]
        EXPECTED_COST_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
        KL_DIVERGENCE_FIELD_NUMBER: _ClassVar[int]
        KL_DIVERGENCE_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
        KL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
        ROC_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        VALUE_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
        ZERO_COST_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
        audit_power: float
        detection_power: float
        detection_power_standard_error: float
        effective_sample_size: float
        episodes_needed: int
        error_bound: float
        expected_cost: float
        expected_cost_standard_error: float
        kl_divergence: float
        kl_divergence_standard_error: float
        kl_weight: float
        roc: _containers.RepeatedCompositeFieldContainer[EvaluateResponse.RocPoint]
        value: float
        value_standard_error: float
        zero_cost_probability: float
        def __init__(self, kl_weight: _Optional[float] = ..., value: _Optional[float] = ..., expected_cost: _Optional[float] = ..., kl_divergence: _Optional[float] = ..., zero_cost_probability: _Optional[float] = ..., error_bound: _Optional[float] = ..., detection_power: _Optional[float] = ..., audit_power: _Optional[float] = ..., effective_sample_size: _Optional[float] = ..., roc: _Optional[_Iterable[_Union[EvaluateResponse.RocPoint, _Mapping]]] = ..., value_standard_error: _Optional[float] = ..., expected_cost_standard_error: _Optional[float] = ..., kl_divergence_standard_error: _Optional[float] = ..., detection_power_standard_error: _Optional[float] = ..., episodes_needed: _Optional[int] = ...) -> None: ...
    class RocPoint(_message.Message):
        __slots__ = ["detection_power", "significance"]
        DETECTION_POWER_FIELD_NUMBER: _ClassVar[int]
        SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
        detection_power: float
        significance: float
        def __init__(self, significance: _Optional[float] = ..., detection_power: _Optional[float] = ...) -> None: ...
    COMPUTE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    EPISODES_FIELD_NUMBER: _ClassVar[int]
    INVALID_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_EXPECTED_COST_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_EXPECTED_COST_STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_ZERO_COST_PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    compute_seconds: float
    episodes: int
    invalid_samples: int
    parameters: _containers.ScalarMap[str, float]
    points: _containers.RepeatedCompositeFieldContainer[EvaluateResponse.Point]
    reference_expected_cost: float
    reference_expected_cost_standard_error: float
    reference_zero_cost_probability: float
    revision: str
    samples: int
    seed: int
    significance: float
    steps: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, points: _Optional[_Iterable[_Union[EvaluateResponse.Point, _Mapping]]] = ..., seed: _Optional[int] = ..., revision: _Optional[str] = ..., samples: _Optional[int] = ..., invalid_samples: _Optional[int] = ..., significance: _Optional[float] = ..., reference_expected_cost: _Optional[float] = ..., reference_zero_cost_probability: _Optional[float] = ..., compute_seconds: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., steps: _Optional[int] = ..., episodes: _Optional[int] = ..., reference_expected_cost_standard_error: _Optional[float] = ..., parameters: _Optional[_Mapping[str, float]] = ...) -> None: ...

class Path(_message.Message):
    __slots__ = ["actions", "cost", "episode", "states", "step"]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    EPISODE_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    actions: _containers.RepeatedCompositeFieldContainer[Vector]
    cost: float
    episode: str
    states: _containers.RepeatedCompositeFieldContainer[Vector]
    step: int
    def __init__(self, step: _Optional[int] = ..., states: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., actions: _Optional[_Iterable[_Union[Vector, _Mapping]]] = ..., cost: _Optional[float] = ..., episode: _Optional[str] = ...) -> None: ...

class Vector(_message.Message):
    __slots__ = ["values"]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, values: _Optional[_Iterable[float]] = ...) -> None: ...

class WatchRequest(_message.Message):
    __slots__ = ["arrays", "cvar", "draws", "ends_episode", "evidence", "kl_weight", "maps", "method", "noise", "parameters", "path", "precision", "regions", "revision", "routes", "samples", "scenario_id", "seed", "significance", "step"]
    class ArraysEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Array, _Mapping]] = ...) -> None: ...
    class MapsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Map
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Map, _Mapping]] = ...) -> None: ...
    class NoiseEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class ParametersEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class RegionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Region
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Region, _Mapping]] = ...) -> None: ...
    class RoutesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: _scenario_pb2.Route
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[_scenario_pb2.Route, _Mapping]] = ...) -> None: ...
    ARRAYS_FIELD_NUMBER: _ClassVar[int]
    CVAR_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    ENDS_EPISODE_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    KL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    MAPS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_ID_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    arrays: _containers.MessageMap[str, _scenario_pb2.Array]
    cvar: float
    draws: int
    ends_episode: bool
    evidence: bytes
    kl_weight: float
    maps: _containers.MessageMap[str, _scenario_pb2.Map]
    method: _scenario_pb2.Method
    noise: _containers.ScalarMap[str, float]
    parameters: _containers.ScalarMap[str, float]
    path: Path
    precision: _scenario_pb2.Precision
    regions: _containers.MessageMap[str, _scenario_pb2.Region]
    revision: str
    routes: _containers.MessageMap[str, _scenario_pb2.Route]
    samples: int
    scenario_id: str
    seed: int
    significance: float
    step: int
    def __init__(self, scenario_id: _Optional[str] = ..., path: _Optional[_Union[Path, _Mapping]] = ..., evidence: _Optional[bytes] = ..., seed: _Optional[int] = ..., samples: _Optional[int] = ..., kl_weight: _Optional[float] = ..., method: _Optional[_Union[_scenario_pb2.Method, str]] = ..., significance: _Optional[float] = ..., parameters: _Optional[_Mapping[str, float]] = ..., revision: _Optional[str] = ..., precision: _Optional[_Union[_scenario_pb2.Precision, str]] = ..., regions: _Optional[_Mapping[str, _scenario_pb2.Region]] = ..., routes: _Optional[_Mapping[str, _scenario_pb2.Route]] = ..., maps: _Optional[_Mapping[str, _scenario_pb2.Map]] = ..., step: _Optional[int] = ..., noise: _Optional[_Mapping[str, float]] = ..., arrays: _Optional[_Mapping[str, _scenario_pb2.Array]] = ..., draws: _Optional[int] = ..., cvar: _Optional[float] = ..., ends_episode: bool = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ["compute_seconds", "evidence", "flagged", "newly_flagged", "note", "p_value", "revision", "seed", "significance", "steps", "waiting_steps", "warnings"]
    COMPUTE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    FLAGGED_FIELD_NUMBER: _ClassVar[int]
    NEWLY_FLAGGED_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANCE_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    WAITING_STEPS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    compute_seconds: float
    evidence: bytes
    flagged: bool
    newly_flagged: bool
    note: str
    p_value: float
    revision: str
    seed: int
    significance: float
    steps: int
    waiting_steps: int
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, evidence: _Optional[bytes] = ..., p_value: _Optional[float] = ..., flagged: bool = ..., newly_flagged: bool = ..., note: _Optional[str] = ..., steps: _Optional[int] = ..., waiting_steps: _Optional[int] = ..., seed: _Optional[int] = ..., revision: _Optional[str] = ..., significance: _Optional[float] = ..., compute_seconds: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class Safety(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
