"""The estimators that serve any model. Of two with one `method`, the first that applies is used."""

from boundedlab.fitting.closed_form import ClosedForm
from boundedlab.fitting.estimator import Estimator
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.method_of_moments import SimulatedMoments
from boundedlab.fitting.posterior import Posterior
from boundedlab.fitting.posterior_mode import PosteriorMode
from boundedlab.fitting.simulated_likelihood import SimulatedLikelihood

GENERAL: tuple[type[Estimator], ...] = (
    ClosedForm,
    MaximumLikelihood,
    SimulatedLikelihood,
    SimulatedMoments,
    Posterior,
    PosteriorMode,
)
