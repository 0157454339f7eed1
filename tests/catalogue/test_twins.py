"""A bounded model and its rational twin differ in expectations alone."""

import pytest

from boundedlab.catalogue.entrants import entrant
from boundedlab.catalogue.lookup import entry_of
from boundedlab.experiments.race.names import MACRO_SERIES, TWINS

OF_EXPECTATIONS = {"eta", "iota", "mu", "gamma", "beta", "delta", "rho", "m_bar"}


@pytest.mark.parametrize("pair", TWINS.items())
def test_twins_share_their_units_and_every_structural_parameter(pair):
    bounded, twin = (entrant(name, entry_of(name), MACRO_SERIES, {}) for name in pair)
    assert (bounded.scale, bounded.given) == (twin.scale, twin.given)
    ours, theirs = ({**one.model.fixed, **one.model.bounds} for one in (bounded, twin))
    differing = {name for name in ours | theirs if ours.get(name) != theirs.get(name)}
    assert differing
    assert differing <= OF_EXPECTATIONS
