"""Helpers on the studies' settings that no task or exhibit calls."""

from boundedlab.experiments.robustness import cases
from boundedlab.pipeline.config import load_study
from boundedlab.settings import SectionType
from boundedlab.studies.animal_spirits.empirical import seeds
from boundedlab.studies.animal_spirits.settings import FitExperiment


def paper_settings(study: str, model: type[SectionType]) -> SectionType:
    """A study's shipped settings at paper scale; `model` is its `Settings`."""
    settings = load_study(study, "paper").settings
    assert isinstance(settings, model)
    return settings


def replications(settings: FitExperiment) -> list[tuple[str, int]]:
    return cases(seeds(settings))
