"""CRFsuite's training parameters, and the settings of `CRF` that they are."""

from typing import Any, NamedTuple


class Parameter(NamedTuple):
    """Its type is that of its `default`."""

    setting: str
    default: Any
    meaning: str


def _stopping(iterations: int, delta: float) -> dict[str, Parameter]:
    return {
        "max_iterations": Parameter("max_iterations", iterations, "The most iterations."),
        "period": Parameter("period", 10, "How many iterations the test of `delta` looks back."),
        "delta": Parameter("delta", delta, "Stop when the loss falls by less than this share."),
    }


_FEATURES = {
    "feature.minfreq": Parameter("min_freq", 0.0, "The least sum of a feature's values."),
    "feature.possible_states": Parameter(
        "all_possible_states", False, "Whether an attribute has a weight for every label."
    ),
    "feature.possible_transitions": Parameter(
        "all_possible_transitions", False, "Whether every pair of labels has a weight."
    ),
}
_L2 = {"c2": Parameter("c2", 1.0, "The coefficient of the L2 penalty.")}
_PASSES = {
    "max_iterations": Parameter("max_iterations", 100, "The most passes over the data."),
    "epsilon": Parameter("epsilon", 0.0, "Stop when the share of errors is below this."),
}

BY_ALGORITHM = {
    "lbfgs": {
        **_FEATURES,
        "c1": Parameter("c1", 0.0, "The coefficient of the L1 penalty."),
        **_L2,
        **_stopping(2**31 - 1, 1e-5),
        "num_memories": Parameter("num_memories", 6, "How many steps L-BFGS remembers."),
        "epsilon": Parameter("epsilon", 1e-5, "Stop at this relative size of the gradient."),
        "linesearch": Parameter("linesearch", "MoreThuente", "Accepted, and ignored."),
        "max_linesearch": Parameter("max_linesearch", 20, "The most trials for one step."),
    },
    "l2sgd": {
        **_FEATURES,
        **_L2,
        **_stopping(1000, 1e-6),
        "calibration.eta": Parameter("calibration_eta", 0.1, "The first step size to try."),
        "calibration.rate": Parameter("calibration_rate", 2.0, "The factor between trials."),
        "calibration.samples": Parameter("calibration_samples", 1000, "The sequences of a trial."),
        "calibration.candidates": Parameter(
            "calibration_candidates", 10, "How many good step sizes to choose among."
        ),
        "calibration.max_trials": Parameter("calibration_max_trials", 20, "The most trials."),
    },
    "ap": {**_FEATURES, **_PASSES},
    "pa": {
        **_FEATURES,
        "type": Parameter("pa_type", 1, "0 for plain steps, 1 for capped ones, 2 for softened."),
        "c": Parameter("c", 1.0, "How aggressive a step may be."),
        "error_sensitive": Parameter("error_sensitive", True, "Whether errors widen the margin."),
        "averaging": Parameter("averaging", True, "Whether to keep the mean of the weights."),
        **_PASSES,
    },
    "arow": {
        **_FEATURES,
        "variance": Parameter("variance", 1.0, "Each weight's first variance."),
        "gamma": Parameter("gamma", 1.0, "The larger, the shorter the steps."),
        **_PASSES,
    },
}
