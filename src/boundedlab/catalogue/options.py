"""The options of one model: those of its data, of any fit, and of the estimators that serve it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self, SupportsIndex

import pydantic
from pydantic import AfterValidator, Field, NonNegativeInt, model_validator

from boundedlab.data.preparing.options import SampleOptions
from boundedlab.errors import ConfigError
from boundedlab.fitting.estimator import Estimator
from boundedlab.interface.priors import as_prior
from boundedlab.settings import Interval, SectionType, validate

# Either option asks for the one method that uses it.
_IMPLIED = {"priors": "smc", "moments": "moments"}


def _checked(priors: dict[str, Any]) -> dict[str, Any]:
    return {name: as_prior(prior, name) for name, prior in priors.items()}


class FitOptions(SampleOptions):
    implied: ClassVar[dict[str, str]] = {}
    """Options that only one method has. Without `method`, they choose it."""
    joined_from: ClassVar[tuple[Any, ...]] = ()

    method: str
    fix: dict[str, float] = Field(default_factory=dict)
    """Hold parameters at values, as NAME=VALUE."""
    bounds: dict[str, Interval] = Field(default_factory=dict)
    """Estimate parameters within bounds, as NAME=LOW:HIGH; also those that are usually fixed."""
    seed: NonNegativeInt = 0
    """For random starts and simulations."""
    priors: Annotated[dict[str, Any], AfterValidator(_checked)] = Field(default_factory=dict)
    """smc: in place of the model's, and cut off at the bounds, as NAME=FAMILY:MEAN:SD. Without a
    family, it is normal."""

    @model_validator(mode="before")
    @classmethod
    def _imply_method(cls, given: Any) -> Any:
        if isinstance(given, dict) and "method" not in given:
            for option, method in cls.implied.items():
                if given.get(option, {}) != {}:
                    return {**given, "method": method}
        return given

    @model_validator(mode="after")
    def _fixed_or_free(self) -> Self:
        if both := sorted(self.fix.keys() & self.bounds.keys()):
            raise ConfigError(f"'{both[0]}' is both fixed and given bounds.")
        return self

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """A class that is made at run time cannot be found by its name."""
        if not self.joined_from:
            return super().__reduce_ex__(protocol)
        return _unpickled, (self.joined_from, self.model_fields_set, dict(self))


def _unpickled(parts: tuple[Any, ...], chosen: set[str], values: dict[str, Any]) -> FitOptions:
    return joined(*parts).model_construct(chosen, **values)


def methods_using(option: str, estimators: Sequence[type[Estimator]]) -> list[str]:
    using = (
        one
        for one in estimators
        if option in one.flags() or (option == "priors" and one.uses_priors)
    )
    return list(dict.fromkeys(one.method for one in using))


def joined(
    own: type[SampleOptions],
    estimators: Sequence[type[Estimator]],
    defaults: Mapping[str, Any],
    implied: Mapping[str, str],
) -> type[FitOptions]:
    """One class with them all. Of two fields with one name, the earlier counts."""
    summaries: dict[str, str] = {}
    fields: dict[str, Any] = {}
    for estimator in estimators:
        summaries.setdefault(estimator.method, estimator.summary)
        for name, field in estimator.flags().items():
            if name not in {*fields, *own.model_fields}:
                methods = ", ".join(methods_using(name, estimators))
                words = f"For {methods}. {field.description}"
                flag = Field(
                    defaults.get(name, field.default), description=words, exclude=field.exclude
                )
                fields[name] = Annotated[field.annotation, *field.metadata, flag]
    words = "; ".join(f"{method}: {summary}" for method, summary in summaries.items())
    default = Field(defaults.get("method", "exact"), description=f"{words}.")
    fields["method"] = Literal[*summaries], default
    options: Any = pydantic.create_model(
        "Options", __base__=FitOptions if own is SampleOptions else (own, FitOptions), **fields
    )
    options.implied = {**implied, **_IMPLIED}
    options.joined_from = own, estimators, dict(defaults), dict(implied)
    return options


def read_options(kind: type[SectionType], given: Mapping[str, object]) -> SectionType:
    """From a call's keywords, in which None stands for the default."""
    try:
        return validate(kind, {key: value for key, value in given.items() if value is not None})
    except ConfigError as error:
        raise ConfigError(str(error).replace("config key", "The option")) from None
