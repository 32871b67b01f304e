# mypy: ignore-errors
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
METHOD_EXACT: Method
METHOD_GRID: Method
METHOD_GUIDED: Method
METHOD_IMPORTANCE: Method
METHOD_PARTICLES: Method
METHOD_REFINE: Method
METHOD_RICCATI: Method
METHOD_UNSPECIFIED: Method
PRECISION_DOUBLE: Precision
PRECISION_FLOAT: Precision
PRECISION_UNSPECIFIED: Precision
SELECTION_BEST: Selection
SELECTION_MEAN: Selection
SELECTION_SAMPLE: Selection
SELECTION_UNSPECIFIED: Selection

class Array(_message.Message):
    __slots__ = ["columns", "file", "key", "shape", "values"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    KEY_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    file: str
    key: str
    shape: _containers.RepeatedScalarFieldContainer[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, shape: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ..., file: _Optional[str] = ..., key: _Optional[str] = ..., columns: _Optional[_Iterable[str]] = ...) -> None: ...

class Box(_message.Message):
    __slots__ = ["max", "min"]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    max: Point
    min: Point
    def __init__(self, min: _Optional[_Union[Point, _Mapping]] = ..., max: _Optional[_Union[Point, _Mapping]] = ...) -> None: ...

class Categorical(_message.Message):
    __slots__ = ["values", "weights"]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[Expressions]
    weights: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, values: _Optional[_Iterable[_Union[Expressions, _Mapping]]] = ..., weights: _Optional[_Iterable[str]] = ...) -> None: ...

class Circle(_message.Message):
    __slots__ = ["center", "radius"]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    RADIUS_FIELD_NUMBER: _ClassVar[int]
    center: Point
    radius: float
    def __init__(self, center: _Optional[_Union[Point, _Mapping]] = ..., radius: _Optional[float] = ...) -> None: ...

class Estimator(_message.Message):
    __slots__ = ["process_noise", "sensor_noise"]
    class ProcessNoiseEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class SensorNoiseEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    PROCESS_NOISE_FIELD_NUMBER: _ClassVar[int]
    SENSOR_NOISE_FIELD_NUMBER: _ClassVar[int]
    process_noise: _containers.ScalarMap[str, str]
    sensor_noise: _containers.ScalarMap[str, str]
    def __init__(self, sensor_noise: _Optional[_Mapping[str, str]] = ..., process_noise: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Expressions(_message.Message):
    __slots__ = ["values"]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, values: _Optional[_Iterable[str]] = ...) -> None: ...

class Fallback(_message.Message):
    __slots__ = ["action", "steps"]
    class ActionEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ACTION_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    action: _containers.ScalarMap[str, str]
    steps: str
    def __init__(self, action: _Optional[_Mapping[str, str]] = ..., steps: _Optional[str] = ...) -> None: ...

class Function(_message.Message):
    __slots__ = ["arguments", "value"]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    arguments: _containers.RepeatedScalarFieldContainer[str]
    value: str
    def __init__(self, arguments: _Optional[_Iterable[str]] = ..., value: _Optional[str] = ...) -> None: ...

class Gaussian(_message.Message):
    __slots__ = ["covariance", "mean", "stddev"]
    COVARIANCE_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    STDDEV_FIELD_NUMBER: _ClassVar[int]
    covariance: _containers.RepeatedCompositeFieldContainer[Expressions]
    mean: _containers.RepeatedScalarFieldContainer[str]
    stddev: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, mean: _Optional[_Iterable[str]] = ..., stddev: _Optional[_Iterable[str]] = ..., covariance: _Optional[_Iterable[_Union[Expressions, _Mapping]]] = ...) -> None: ...

class GridAxis(_message.Message):
    __slots__ = ["max", "min", "periodic", "points"]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    PERIODIC_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    max: float
    min: float
    periodic: bool
    points: int
    def __init__(self, min: _Optional[float] = ..., max: _Optional[float] = ..., points: _Optional[int] = ..., periodic: bool = ...) -> None: ...

class Integrator(_message.Message):
    __slots__ = ["dt", "method", "substeps"]
    class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    DT_FIELD_NUMBER: _ClassVar[int]
    METHOD_EULER: Integrator.Method
    METHOD_FIELD_NUMBER: _ClassVar[int]
    METHOD_RK4: Integrator.Method
    METHOD_SEMI_IMPLICIT: Integrator.Method
    METHOD_UNSPECIFIED: Integrator.Method
    SUBSTEPS_FIELD_NUMBER: _ClassVar[int]
    dt: str
    method: Integrator.Method
    substeps: int
    def __init__(self, method: _Optional[_Union[Integrator.Method, str]] = ..., dt: _Optional[str] = ..., substeps: _Optional[int] = ...) -> None: ...

class Laplace(_message.Message):
    __slots__ = ["mean", "scale"]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    mean: _containers.RepeatedScalarFieldContainer[str]
    scale: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, mean: _Optional[_Iterable[str]] = ..., scale: _Optional[_Iterable[str]] = ...) -> None: ...

class Law(_message.Message):
    __slots__ = ["categorical", "gaussian", "laplace", "mixture", "uniform", "weight"]
    CATEGORICAL_FIELD_NUMBER: _ClassVar[int]
    GAUSSIAN_FIELD_NUMBER: _ClassVar[int]
    LAPLACE_FIELD_NUMBER: _ClassVar[int]
    MIXTURE_FIELD_NUMBER: _ClassVar[int]
    UNIFORM_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    categorical: Categorical
    gaussian: Gaussian
    laplace: Laplace
    mixture: Mixture
    uniform: Uniform
    weight: str
    def __init__(self, gaussian: _Optional[_Union[Gaussian, _Mapping]] = ..., uniform: _Optional[_Union[Uniform, _Mapping]] = ..., laplace: _Optional[_Union[Laplace, _Mapping]] = ..., categorical: _Optional[_Union[Categorical, _Mapping]] = ..., mixture: _Optional[_Union[Mixture, _Mapping]] = ..., weight: _Optional[str] = ...) -> None: ...

class Limit(_message.Message):
    __slots__ = ["high", "low"]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    high: str
    low: str
    def __init__(self, low: _Optional[str] = ..., high: _Optional[str] = ...) -> None: ...

class Map(_message.Message):
    __slots__ = ["cells", "height", "origin", "resolution", "ros_map", "unknown", "width"]
    class Unknown(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    CELLS_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    RESOLUTION_FIELD_NUMBER: _ClassVar[int]
    ROS_MAP_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    UNKNOWN_FREE: Map.Unknown
    UNKNOWN_OCCUPIED: Map.Unknown
    UNKNOWN_UNSPECIFIED: Map.Unknown
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    cells: bytes
    height: int
    origin: _containers.RepeatedScalarFieldContainer[float]
    resolution: float
    ros_map: str
    unknown: Map.Unknown
    width: int
    def __init__(self, ros_map: _Optional[str] = ..., width: _Optional[int] = ..., height: _Optional[int] = ..., resolution: _Optional[float] = ..., origin: _Optional[_Iterable[float]] = ..., cells: _Optional[bytes] = ..., unknown: _Optional[_Union[Map.Unknown, str]] = ...) -> None: ...

class Memory(_message.Message):
    __slots__ = ["initial", "next"]
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    NEXT_FIELD_NUMBER: _ClassVar[int]
    initial: str
    next: str
    def __init__(self, initial: _Optional[str] = ..., next: _Optional[str] = ...) -> None: ...

class Mixture(_message.Message):
    __slots__ = ["components"]
    COMPONENTS_FIELD_NUMBER: _ClassVar[int]
    components: _containers.RepeatedCompositeFieldContainer[Law]
    def __init__(self, components: _Optional[_Iterable[_Union[Law, _Mapping]]] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ["x", "y"]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ...) -> None: ...

class Polygon(_message.Message):
    __slots__ = ["points"]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    points: _containers.RepeatedCompositeFieldContainer[Point]
    def __init__(self, points: _Optional[_Iterable[_Union[Point, _Mapping]]] = ...) -> None: ...

class Region(_message.Message):
    __slots__ = ["shapes"]
    SHAPES_FIELD_NUMBER: _ClassVar[int]
    shapes: _containers.RepeatedCompositeFieldContainer[Shape]
    def __init__(self, shapes: _Optional[_Iterable[_Union[Shape, _Mapping]]] = ...) -> None: ...

class Route(_message.Message):
    __slots__ = ["points"]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    points: _containers.RepeatedCompositeFieldContainer[Point]
    def __init__(self, points: _Optional[_Iterable[_Union[Point, _Mapping]]] = ...) -> None: ...

class Scenario(_message.Message):
    __slots__ = ["arrays", "constraints", "control", "cvar", "derivatives", "description", "disturbances", "draws", "dynamics", "estimator", "fallback", "format", "functions", "grid", "horizon", "id", "initial_state", "integrator", "iterations", "kl_weight", "knots", "let", "limits", "lookahead", "maps", "memory", "method", "parameters", "plan_on_nominal", "plane", "precision", "receding", "reference", "regions", "routes", "samples", "selection", "simulator", "sizes", "stage_cost", "stage_costs", "state", "stop_when", "target_effective_sample_size", "terminal_cost", "terminal_costs", "uncertain"]
    class ArraysEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    class ConstraintsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class DerivativesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class DisturbancesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Law
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Law, _Mapping]] = ...) -> None: ...
    class DynamicsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class FunctionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Function
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Function, _Mapping]] = ...) -> None: ...
    class GridEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: GridAxis
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[GridAxis, _Mapping]] = ...) -> None: ...
    class LetEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class LimitsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Limit
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Limit, _Mapping]] = ...) -> None: ...
    class MapsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Map
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Map, _Mapping]] = ...) -> None: ...
    class MemoryEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Memory
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Memory, _Mapping]] = ...) -> None: ...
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
        value: Region
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Region, _Mapping]] = ...) -> None: ...
    class RoutesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Route
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Route, _Mapping]] = ...) -> None: ...
    class SizesEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class StageCostsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class TerminalCostsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class UncertainEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Uncertainty
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Uncertainty, _Mapping]] = ...) -> None: ...
    ARRAYS_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    CVAR_FIELD_NUMBER: _ClassVar[int]
    DERIVATIVES_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    DISTURBANCES_FIELD_NUMBER: _ClassVar[int]
    DRAWS_FIELD_NUMBER: _ClassVar[int]
    DYNAMICS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATOR_FIELD_NUMBER: _ClassVar[int]
    FALLBACK_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    FUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    GRID_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    INITIAL_STATE_FIELD_NUMBER: _ClassVar[int]
    INTEGRATOR_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    KL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    KNOTS_FIELD_NUMBER: _ClassVar[int]
    LET_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    LOOKAHEAD_FIELD_NUMBER: _ClassVar[int]
    MAPS_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    PLANE_FIELD_NUMBER: _ClassVar[int]
    PLAN_ON_NOMINAL_FIELD_NUMBER: _ClassVar[int]
    PRECISION_FIELD_NUMBER: _ClassVar[int]
    RECEDING_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SELECTION_FIELD_NUMBER: _ClassVar[int]
    SIMULATOR_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    STAGE_COSTS_FIELD_NUMBER: _ClassVar[int]
    STAGE_COST_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STOP_WHEN_FIELD_NUMBER: _ClassVar[int]
    TARGET_EFFECTIVE_SAMPLE_SIZE_FIELD_NUMBER: _ClassVar[int]
    TERMINAL_COSTS_FIELD_NUMBER: _ClassVar[int]
    TERMINAL_COST_FIELD_NUMBER: _ClassVar[int]
    UNCERTAIN_FIELD_NUMBER: _ClassVar[int]
    arrays: _containers.MessageMap[str, Array]
    constraints: _containers.ScalarMap[str, str]
    control: _containers.RepeatedScalarFieldContainer[str]
    cvar: float
    derivatives: _containers.ScalarMap[str, str]
    description: str
    disturbances: _containers.MessageMap[str, Law]
    draws: int
    dynamics: _containers.ScalarMap[str, str]
    estimator: Estimator
    fallback: Fallback
    format: int
    functions: _containers.MessageMap[str, Function]
    grid: _containers.MessageMap[str, GridAxis]
    horizon: int
    id: str
    initial_state: _containers.RepeatedScalarFieldContainer[float]
    integrator: Integrator
    iterations: int
    kl_weight: float
    knots: int
    let: _containers.ScalarMap[str, str]
    limits: _containers.MessageMap[str, Limit]
    lookahead: str
    maps: _containers.MessageMap[str, Map]
    memory: _containers.MessageMap[str, Memory]
    method: Method
    parameters: _containers.ScalarMap[str, float]
    plan_on_nominal: bool
    plane: _containers.RepeatedScalarFieldContainer[str]
    precision: Precision
    receding: bool
    reference: Law
    regions: _containers.MessageMap[str, Region]
    routes: _containers.MessageMap[str, Route]
    samples: int
    selection: Selection
    simulator: SimulatorConfig
    sizes: _containers.ScalarMap[str, int]
    stage_cost: str
    stage_costs: _containers.ScalarMap[str, str]
    state: _containers.RepeatedScalarFieldContainer[str]
    stop_when: str
    target_effective_sample_size: float
    terminal_cost: str
    terminal_costs: _containers.ScalarMap[str, str]
    uncertain: _containers.MessageMap[str, Uncertainty]
    def __init__(self, id: _Optional[str] = ..., description: _Optional[str] = ..., format: _Optional[int] = ..., state: _Optional[_Iterable[str]] = ..., control: _Optional[_Iterable[str]] = ..., horizon: _Optional[int] = ..., receding: bool = ..., kl_weight: _Optional[float] = ..., samples: _Optional[int] = ..., method: _Optional[_Union[Method, str]] = ..., selection: _Optional[_Union[Selection, str]] = ..., precision: _Optional[_Union[Precision, str]] = ..., initial_state: _Optional[_Iterable[float]] = ..., parameters: _Optional[_Mapping[str, float]] = ..., let: _Optional[_Mapping[str, str]] = ..., dynamics: _Optional[_Mapping[str, str]] = ..., reference: _Optional[_Union[Law, _Mapping]] = ..., limits: _Optional[_Mapping[str, Limit]] = ..., stage_cost: _Optional[str] = ..., terminal_cost: _Optional[str] = ..., stop_when: _Optional[str] = ..., disturbances: _Optional[_Mapping[str, Law]] = ..., plan_on_nominal: bool = ..., regions: _Optional[_Mapping[str, Region]] = ..., routes: _Optional[_Mapping[str, Route]] = ..., maps: _Optional[_Mapping[str, Map]] = ..., grid: _Optional[_Mapping[str, GridAxis]] = ..., simulator: _Optional[_Union[SimulatorConfig, _Mapping]] = ..., constraints: _Optional[_Mapping[str, str]] = ..., fallback: _Optional[_Union[Fallback, _Mapping]] = ..., memory: _Optional[_Mapping[str, Memory]] = ..., stage_costs: _Optional[_Mapping[str, str]] = ..., terminal_costs: _Optional[_Mapping[str, str]] = ..., iterations: _Optional[int] = ..., knots: _Optional[int] = ..., target_effective_sample_size: _Optional[float] = ..., sizes: _Optional[_Mapping[str, int]] = ..., arrays: _Optional[_Mapping[str, Array]] = ..., functions: _Optional[_Mapping[str, Function]] = ..., derivatives: _Optional[_Mapping[str, str]] = ..., integrator: _Optional[_Union[Integrator, _Mapping]] = ..., lookahead: _Optional[str] = ..., uncertain: _Optional[_Mapping[str, Uncertainty]] = ..., draws: _Optional[int] = ..., cvar: _Optional[float] = ..., estimator: _Optional[_Union[Estimator, _Mapping]] = ..., plane: _Optional[_Iterable[str]] = ...) -> None: ...

class Shape(_message.Message):
    __slots__ = ["box", "circle", "polygon", "velocity"]
    BOX_FIELD_NUMBER: _ClassVar[int]
    CIRCLE_FIELD_NUMBER: _ClassVar[int]
    POLYGON_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_FIELD_NUMBER: _ClassVar[int]
    box: Box
    circle: Circle
    polygon: Polygon
    velocity: Point
    def __init__(self, box: _Optional[_Union[Box, _Mapping]] = ..., circle: _Optional[_Union[Circle, _Mapping]] = ..., polygon: _Optional[_Union[Polygon, _Mapping]] = ..., velocity: _Optional[_Union[Point, _Mapping]] = ...) -> None: ...

class SimulatorConfig(_message.Message):
    __slots__ = ["config", "plugin"]
    class ConfigEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    PLUGIN_FIELD_NUMBER: _ClassVar[int]
    config: _containers.ScalarMap[str, str]
    plugin: str
    def __init__(self, plugin: _Optional[str] = ..., config: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Uncertainty(_message.Message):
    __slots__ = ["drift", "max", "min", "stddev"]
    DRIFT_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    STDDEV_FIELD_NUMBER: _ClassVar[int]
    drift: float
    max: float
    min: float
    stddev: float
    def __init__(self, stddev: _Optional[float] = ..., min: _Optional[float] = ..., max: _Optional[float] = ..., drift: _Optional[float] = ...) -> None: ...

class Uniform(_message.Message):
    __slots__ = ["high", "low"]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    high: _containers.RepeatedScalarFieldContainer[str]
    low: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, low: _Optional[_Iterable[str]] = ..., high: _Optional[_Iterable[str]] = ...) -> None: ...

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Selection(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Precision(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
