"""The errors that users see. A message names the place, the cause and the cure."""


class SeqlabError(ValueError):
    """Data, a setting or a saved model that spacy-seqlab cannot use."""


class NotTrainedError(SeqlabError, AttributeError):
    """A model used before training. As in scikit-learn, `hasattr(model, "classes_")` is false."""


def require(condition: object, message: str) -> None:
    """Refuse a setting or an input unless `condition` holds."""
    if not condition:
        raise SeqlabError(message)
