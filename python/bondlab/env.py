"""The Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._task import Episodes, as_info, check_render_mode, specify


class WlanEnv(gymnasium.Env[NDArray[np.float32], NDArray[np.integer[Any]]]):
    """One AP learns among neighbours that keep their settings, under the standard's rules.

    ## Actions

    An action has one index for each name in `actions`; `action_values` lists what they stand for.

    | Name | Usual values | |
    | --- | --- | --- |
    | `channel` | All of `channels` | The primary |
    | `width_mhz` | 20, 40, 80, 160 | Narrowed, where it does not fit `channels` around the primary |
    | `tx_power_dbm` | 5, 10, 15, 20 | Of the AP |
    | `obss_pd_dbm` | "off", -77, -72, -67, -62 | |

    Another channel or width silences the WLAN for `switch_time_us`. That, or another power, restarts rate control.

    ## Observations

    What the AP measured in the last step, clipped to 0 to 1; `observation_names` has the order.

    | Name | |
    | --- | --- |
    | `throughput`, `delay` | x / (x + 100 Mb/s), and x / (x + 10 ms) or 0 under saturated traffic |
    | `airtime`, `failure_share` | Of its WLAN |
    | `tx_power`, `obss_pd` | From -10 to 30 dBm, and from -82 (or off) to -62 dBm |
    | `weakest_station`, `strongest_N` | From -100 to -20 dBm: its farthest station, and others on channel N |
    | `busy_N` | The share of the time that it heard others on N, while its own WLAN did not send there |
    | `own_N`, `primary_N` | 1 if N is part of its channel, and if N is its primary |

    ## Rewards

    | `reward` | |
    | --- | --- |
    | "throughput" | Its own, in Mb/s |
    | "fairness" | Jain's index of all WLANs |
    | "proportional_fairness" | The mean over all WLANs of log10(1 + Mb/s) |
    | "delay" | Minus its mean delay in ms or, if it delivered nothing, the wait of its oldest packet |
    | `f(wlans, own)` | `wlans` is a structured array with the fields of `info`, and `own` the AP's index there |

    `info` has the AP's `throughput_mbps`, `airtime`, `failure_share`, `dropped_packets`, `channel`, `width_mhz`,
    `tx_power_dbm` and, where they exist, `delay_ms` and `obss_pd_dbm`. The delay leaves out the dropped packets.

    ## Arguments

    | Argument | Default | |
    | --- | --- | --- |
    | `actions` | `("channel", "width_mhz")` | Names, or a dict from names to values |
    | `reward` | "throughput" | |
    | `step_s`, `duration_s` | 0.1, 5 | An episode is truncated after `duration_s`. `reset` runs one step before that. |
    | `scenario` | | A file or a dict, in place of a new deployment for each episode |
    | `deployment` | | The number of a generated deployment to keep; also an option of `reset` |
    | `learner` | The first | The name of the WLAN that learns |
    | `channels` | 36 to 64 | The spectrum, as a list or as in "36-64,100-144" |
    | `scan` | True | Whether the AP has a scanning radio. Without, `busy_N` and `strongest_N` are 0 off its channel. |
    | `render_mode` | | "rgb_array" gives the map |
    | Any other | | A setting or a key of the generator, such as `wlans`, `side_m` or `traffic` |
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, *, learner: str = "", render_mode: str | None = None, **arguments: Any) -> None:
        self.episodes = Episodes(specify([str(learner)], **arguments))
        self.render_mode = check_render_mode(render_mode)
        self.observation_space = self.episodes.observation_space()
        self.action_space = self.episodes.action_space()
        self.observation_names = self.episodes.observation_names
        self.action_values = self.episodes.action_values

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        super().reset(seed=seed)
        seen = self.episodes.reset({0: self.episodes.draw(self.np_random, options)})
        return seen.observations[0, 0], as_info(seen.measures[0, 0])

    def step(self, action: NDArray[np.integer[Any]]) -> tuple[NDArray[np.float32], float, bool, bool, dict[str, Any]]:
        seen = self.episodes.step([action])
        return seen.observations[0, 0], seen.rewards.item(), False, seen.are_over[0], as_info(seen.measures[0, 0])

    def render(self) -> Any:
        return self.episodes.render() if self.render_mode else None

    def scenario(self) -> str:
        """The episode's scenario as the text of a file, with the actions so far."""
        return self.episodes.scenario()
