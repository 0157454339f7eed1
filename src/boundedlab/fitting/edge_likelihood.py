"""Maximum likelihood that follows the edge of determinacy, and keeps every local maximum."""

from boundedlab.estimators.likelihood.edge_search import EdgeSearch
from boundedlab.fitting.maximum_likelihood import MaximumLikelihood
from boundedlab.fitting.problem import Problem
from boundedlab.interface.fit import Fit


class EdgeLikelihood(MaximumLikelihood):
    """For the replication of Andrade, Cordeiro and Lambais (2022), whose likelihood has ridges."""

    def search(self, problem: Problem) -> Fit:
        return self.climbs(problem)[0][0]

    def climbs(self, problem: Problem) -> tuple[list[Fit], Fit]:
        """The end of each, best first, and the best fit under rational expectations."""
        model, search = problem.model, EdgeSearch(problem.model, problem.series)
        given = model.rational, model.bounds, model.fixed, self.starts, problem.generator
        return problem.keep("climbs", lambda: search.with_rival(*given, problem.guesses))
