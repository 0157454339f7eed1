"""From a name, a file or an object to its entry; and `boundedlab.get_model`."""

import importlib
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import Field, NonNegativeInt

from boundedlab.catalogue.entry import Entry
from boundedlab.catalogue.estimation import Estimation
from boundedlab.catalogue.options import FitOptions, joined, read_options
from boundedlab.catalogue.table import ROWS
from boundedlab.data.preparing.named_series import named_sample
from boundedlab.data.preparing.options import SampleOptions
from boundedlab.data.preparing.sample import Sample
from boundedlab.data.preparing.user_data import Data, UserData
from boundedlab.errors import ConfigError, suggestion
from boundedlab.fingerprint import PACKAGE
from boundedlab.fitting.chain_posterior import ChainPosterior
from boundedlab.fitting.methods import GENERAL
from boundedlab.interface.model import Model
from boundedlab.limits import ParticleCount
from boundedlab.models.dynare.options import ModOptions
from boundedlab.models.dynare.source import is_mod_path
from boundedlab.models.setup import ModelSetup
from boundedlab.models.step.model_files import is_model_file, read_model_file
from boundedlab.progress import Say, silent

Named = str | os.PathLike[str] | Model


class OwnModelOptions(SampleOptions):
    columns: dict[str, str] = Field(default_factory=dict)
    """The column of each observed variable that has another name, as VARIABLE=COLUMN."""
    filter_particles: ParticleCount | None = Field(default=None, ge=2)
    """For a model with more shocks than series; 500 by default."""
    presample: NonNegativeInt | None = None
    """The first rows, which move the state and add no term to the likelihood. By default none,
    unless a start far from the data would decide the fit."""


def get_model(name: str | os.PathLike[str]) -> Model:
    """A built-in model by its name, or the model in "file.mod", "file.py" or "file.py:name".

    Each call gives a new object, which is yours to change. A Python file is run as code.
    """
    if is_model_file(name):
        return _from_file(name)
    if not (isinstance(name, str) and name in ROWS):
        raise ConfigError(
            f"'{name}' is no model file, like file.mod or file.py:name, and no built-in model. "
            + suggestion(str(name), ROWS)
        )
    model = ROWS[name]().declared()
    model.name = name
    model.origin = name, model.estimating(model.bounds)
    return model


def entry_of(named: Any) -> Entry:
    model = _from_file(named) if is_model_file(named) else named
    if isinstance(model, Model):
        return replace(ROWS[model.origin[0]](), given=model) if model.origin else _own_entry(model)
    if callable(named):
        raise ConfigError("A function becomes a model through @boundedlab.model(...).")
    if not (isinstance(named, str) and named in ROWS):
        raise ConfigError(f"No model is named '{named}'. {suggestion(str(named), known_models())}")
    return ROWS[named]()


def set_up(named: Named, data: Data, given: Mapping[str, object], say: Say = silent) -> Estimation:
    """`given` holds the options of `boundedlab.estimate`."""
    entry = entry_of(named)
    return entry.on_data(data, read_options(entry.options, given), say)


def options_of(name: str) -> type[FitOptions]:
    """Those of a built-in model or of any model file, which is not run."""
    if is_mod_path(name):
        return joined(ModOptions, (ChainPosterior, *GENERAL), {}, {})
    return ROWS[name]().options if name in ROWS else joined(OwnModelOptions, GENERAL, {}, {})


def known_models() -> list[str]:
    return sorted({*ROWS, *(path.parent.name for path in PACKAGE.glob("studies/*/own_data.py"))})


def added_study(name: object) -> Any:
    """The studies/<name>/own_data.py that a user has added, which does its own fitting; or None."""
    if isinstance(name, str) and name not in ROWS and name in known_models():
        return importlib.import_module(f"boundedlab.studies.{name}.own_data")
    return None


def _from_file(name: str | os.PathLike[str]) -> Model:
    if not is_mod_path(os.fspath(name)):
        return read_model_file(name)
    # Like a row of the table, it loads its kernels only when it is asked for.
    from boundedlab.models.dynare.reading import read_mod

    return read_mod(name)


def _dynare_entry(model: Any) -> Entry:
    from boundedlab.models.dynare.setup import setup_of

    defaults = {"method": "smc" if model.priors else "exact"}
    return Entry(setup_of(model), (ChainPosterior,), defaults, name=model.name, given=model)


def _own_entry(model: Model) -> Entry:
    if model.language == "dynare":
        return _dynare_entry(model)

    def prepare(data: UserData, options: Any) -> Sample:
        free = {*model.bounds, *options.bounds} - options.fix.keys()
        sample = named_sample(data, model.observed, options.columns, options, len(free))
        if (left := len(sample.table) - (options.presample or 0)) <= len(free):
            raise ConfigError(f"'presample' leaves {max(left, 0)} rows for {len(free)} parameters.")
        return sample

    def build(options: Any, sample: Sample | None) -> Model:
        frozen = model.frozen()
        frozen.uncounted = options.presample or 0
        return frozen

    setup = ModelSetup(
        options=OwnModelOptions,
        prepare=prepare,
        build=build,
        checks_start=True,
        expects=f"The data are used as they are, and must hold {', '.join(model.observed)}.",
    )
    return Entry(setup, name=model.name, given=model)
