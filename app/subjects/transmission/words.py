"""How the figures on transmission are made."""

from indicators.transmission.parameters import DEFAULTS

_GROWTH, _INTERVAL = DEFAULTS.growth, DEFAULTS.interval

METHODS = [
    (
        "Rt.",
        f"Cori's estimate compares the cases of {DEFAULTS.window_days} days with those that earlier cases would "
        "give if each infected one person. It comes from the line list if there is one, or else from counts by "
        "onset, or else by report date.",
    ),
    (
        "Growth.",
        f"CDC's categories follow the chance that Rt is above 1: growing above {_GROWTH.growing:.0%}, likely growing "
        f"above {_GROWTH.likely_growing:.0%}, not changing above {_GROWTH.not_changing:.0%}, likely declining above "
        f"{_GROWTH.likely_declining:.0%}, and otherwise declining. There is none for a week with under "
        f"{DEFAULTS.fewest_cases} cases, or where reports may have stalled.",
    ),
    (
        "Case reproduction number.",
        "Each case is shared among those who could have infected it, by the days between their onsets and, in a "
        "line list, by named contacts, outbreaks and county. Recent weeks are scaled up for secondary cases "
        "still to come, unless a line list's reporting delays have just changed. That is our own addition. "
        f"It is drawn for weeks with under {DEFAULTS.fewest_cases} cases too, with a wide interval and no category.",
    ),
    (
        "Serial interval.",
        f"The days between two linked onsets follow a gamma of shape {_INTERVAL.shape:.2f} and scale "
        f"{_INTERVAL.scale:.2f}, from Georgia's study of COVID-19 in 2020, unless a line list has "
        f"{DEFAULTS.chain.fewest_pairs} named pairs. "
        "If it has since shortened, the true Rt is nearer to 1.",
    ),
    (
        "Missing onsets.",
        "In a line list they are drawn many times from the delays to specimen or report of cases tested at about "
        "the same time, and the intervals carry that uncertainty.",
    ),
]
