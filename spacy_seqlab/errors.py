"""The errors that users see. A message names the place, the cause and the cure."""


class SeqlabError(ValueError):
    """Data, a setting or a saved model that spacy-seqlab cannot use."""


class NotTrainedError(SeqlabError, AttributeError):
    """A model used before training. As in scikit-learn, `hasattr(model, "classes_")` is false."""


class NamedErrors:
    """A context in which our errors start with a name, such as that of a component."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, SeqlabError):
            raise type(error)(f"{self.name}: {error}") from None


def require(condition: object, message: str) -> None:
    """Refuse a setting or an input unless `condition` holds."""
    if not condition:
        raise SeqlabError(message)
