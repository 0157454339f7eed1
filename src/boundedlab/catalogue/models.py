"""Finding the front end of a model: its options, the preparation of its data, and its methods."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

from boundedlab.catalogue.loading import BUILT_IN, built_in, get_model, is_model_file
from boundedlab.errors import ConfigError, suggestion

if TYPE_CHECKING:
    from boundedlab.api.result import Outcome
    from boundedlab.data.preparing.options import Options
    from boundedlab.data.preparing.user_data import UserData

Say = Callable[[str], None]


class Model(Protocol):
    """What a module of `built_in` holds, as does a studies/<study>/own_data.py that a user adds."""

    TITLE: str
    EXPECTS: str
    """The series, their units and their filtering."""
    MEANINGS: dict[str, str]
    """A few words on each parameter."""
    Options: "type[Options]"

    def estimate(self, data: "UserData", options: Any, say: Say) -> "Outcome": ...


def known_models() -> list[str]:
    studies = Path(__file__).parents[1] / "studies"
    return sorted({*BUILT_IN, *(path.parent.name for path in studies.glob("*/own_data.py"))})


def load_model(name: Any) -> Model:
    """`name` is that of a built-in model, of a user's study or of a file, or a model itself."""
    if not isinstance(name, str) or is_model_file(name):
        from boundedlab.catalogue.own_model import AnyModel
        from boundedlab.interface import model as interface

        model = get_model(name) if is_model_file(name) else name
        if isinstance(model, interface.Model):
            if model.name in BUILT_IN and model is built_in(model.name):
                return load_model(model.name)
            return cast(Model, AnyModel(model))
        if callable(name):
            raise ConfigError("A function becomes a model through @boundedlab.model(...).")
    if name not in known_models():
        raise ConfigError(f"No model is named '{name}'. {suggestion(str(name), known_models())}")
    if name in BUILT_IN:
        return cast(Model, _built_in_module(name))
    return cast(Model, importlib.import_module(f"boundedlab.studies.{name}.own_data"))


def _built_in_module(name: str) -> object:
    """Named in full, so that the import rules and the keys of results see each of them."""
    match name:
        case "animal_spirits":
            import boundedlab.catalogue.animal_spirits
        case "brock_hommes":
            import boundedlab.catalogue.brock_hommes
        case "cognitive_discounting":
            import boundedlab.catalogue.cognitive_discounting
        case "heuristic_switching":
            import boundedlab.catalogue.heuristic_switching
        case _:
            import boundedlab.catalogue.lower_bound
    return getattr(boundedlab.catalogue, name)
