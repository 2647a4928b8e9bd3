"""What scikit-learn and eli5 expect of a model."""

from contextlib import suppress
from typing import Any

import numpy as np
import wrapt


class PredictedLabels(list[list[str]]):
    """A plain list, but that NumPy can join several end to end, as `cross_val_predict` does."""

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        arguments = _plain(arguments)
        try:
            return function(*arguments, **{name: _plain(own) for name, own in options.items()})
        except ValueError:
            if function is not np.concatenate:
                raise
        # The sequences differ in length.
        return np.fromiter((labels for part in arguments[0] for labels in part), object)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def _plain(value: Any) -> Any:
    if isinstance(value, PredictedLabels):
        return list(value)
    return type(value)(map(_plain, value)) if type(value) in (list, tuple) else value


def show_to_eli5(model_class: type) -> None:
    """Whenever eli5 is imported, it takes this class for sklearn-crfsuite's."""

    def register(eli5: Any) -> None:
        with suppress(AttributeError):  # eli5 has this only beside sklearn-crfsuite
            eli5.explain_weights.register(model_class, eli5.explain_weights_sklearn_crfsuite)

    wrapt.register_post_import_hook(register, "eli5")
