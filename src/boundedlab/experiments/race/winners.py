"""Who won a race, and whether by more than luck, in words."""

from boundedlab.experiments.race.league import League
from boundedlab.report.wording import listed

_MOST_NAMED = 3


def winners(league: League) -> list[str]:
    """A statement for each horizon."""
    return [winner(league, horizon) for horizon in league.horizons]


def winner(league: League, horizon: int) -> str:
    """The best joint log score wins, and the model confidence set says what could be luck."""
    table, ahead = league.table, f"{horizon} period{'s' * (horizon > 1)} ahead"
    scores = table[f"log_score_{horizon}"].dropna().sort_values(ascending=False, kind="stable")
    if scores.empty:
        return f"{ahead}, no model gave a forecast."
    best, *rivals = map(str, scores.index)
    if not rivals:
        return f"{ahead}, only {best} gave forecasts."
    won = f"{ahead}, {best} forecasts best"
    if table[f"set_p_value_{horizon}"].isna().all():
        return f"{won}, but there are too few forecasts to say whether by more than luck."
    kept = [name for name in rivals if table[f"in_set_{horizon}"][name]]
    beaten = [name for name in rivals if name not in kept]
    if not kept:
        return f"{won}, and by more than luck."
    if not beaten:
        return f"{won}, but its lead over {'every rival' if kept[1:] else kept[0]} could be luck."
    close = listed(kept) if len(kept) <= _MOST_NAMED else f"{len(kept)} rivals"
    behind = f"Only {listed(beaten)}" if len(beaten) <= _MOST_NAMED else f"The other {len(beaten)}"
    trail = "trail" if beaten[1:] else "trails"
    return f"{won}, but its lead over {close} could be luck. {behind} {trail} by more than luck."


def winners_note(league: League) -> str:
    return (
        "Best means the highest mean log score of all series at once. A rival trails by more than "
        f"luck if it is outside the {league.level:.0%} model confidence set."
    )
