"""The Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils import seeding
from numpy.typing import NDArray

from ._errors import pass_on
from ._task import Episodes, Specification, as_info, check_render_mode, specify


class WlanEnv(gymnasium.Env[NDArray[np.float32], Any]):
    """One AP learns among neighbours that keep their settings, under the standard's rules.

    ## Actions

    An action has one index for each name in `actions`; `action_values` lists what they stand for. With
    `discrete=True` it is one number, which counts through all combinations with the last name running fastest.

    | Name | Usual values | |
    | --- | --- | --- |
    | `channel` | All of `channels` | The primary |
    | `width_mhz` | 20, 40, 80, 160 | Narrowed, where it does not fit `channels` around the primary |
    | `tx_power_dbm` | 5, 10, 15, 20 | Of the AP |
    | `obss_pd_dbm` | "off", -77, -72, -67, -62 | |
    | `cca_dbm` | -82, -77, -72, -67, -62 | Of the AP, and of the stations that have none of their own |
    | `cw_min` | 16, 32 and so on to 1024 | Likewise |
    | `mcs` | 0 to 11 | Likewise; "auto" may be among the values |

    Another channel or width silences the WLAN for `switch_time_us`. That, or another power or MCS, restarts rate
    control. NPCA and puncturing rest while the channel does not suit them. A multi-link WLAN moves its first link,
    which is narrowed to keep clear of the others, and stays where it is if one of those holds the primary.

    ## Observations

    What the AP sent or heard in the last step, clipped to 0 to 1; `observation_names` has the order.

    | Name | |
    | --- | --- |
    | `throughput`, `delay` | x / (x + 100 Mb/s), and x / (x + 10 ms) of the downlink, or 0 if that is saturated |
    | `airtime` | Of the RTS and data that it sent, or received from its stations |
    | `failure_share` | Of its own exchanges |
    | `tx_power`, `obss_pd` | From -10 to 30 dBm, and from -82 (or off) to -62 dBm |
    | `weakest_station`, `strongest_N` | From -100 to -20 dBm: its farthest station, and others on channel N |
    | `busy_N` | The share of the time that it heard others on N, while its own WLAN did not send there |
    | `own_N`, `primary_N` | 1 if N is part of its channel, and if N is its primary |
    | `cca`, `cw_min`, `mcs` | Only if among the actions: from -100 to -20 dBm, log2(x) / 15, and (x + 1) / 14 or 0 |

    ## Rewards

    | `reward` | |
    | --- | --- |
    | "throughput" | Its own, in Mb/s |
    | "fairness" | Jain's index of all WLANs |
    | "proportional_fairness" | The mean over all WLANs of log10(1 + Mb/s) |
    | "delay" | Minus its mean delay in ms or, if it delivered nothing, the wait of its oldest packet |
    | `f(wlans, own)` | `wlans` is a structured array with the fields of `info`, and `own` the AP's index there |

    Rewards and `info` are of the whole WLAN, uplink included. `info` has `throughput_mbps`, `airtime`, `failure_share`,
    `dropped_packets`, `channel`, `width_mhz`, `tx_power_dbm`, `cca_dbm`, `cw_min` and, where they exist, `delay_ms`,
    `obss_pd_dbm` and `mcs`. The delay leaves out the dropped packets.

    ## Arguments

    | Argument | Default | |
    | --- | --- | --- |
    | `actions` | `("channel", "width_mhz")` | Names, or a dict from names to values |
    | `discrete` | False | Whether the space of actions is `Discrete`, as DQN needs, or `MultiDiscrete` |
    | `reward` | "throughput" | |
    | `step_s`, `duration_s` | 0.1, 5 | An episode is truncated after `duration_s`. `reset` runs one step before that. |
    | `scenario` | | A file or a dict, in place of a new deployment for each episode |
    | `files` | | Scenario files or folders, of which each episode takes one |
    | `deployment` | | The number of a generated deployment or of a file to keep; also an option of `reset` |
    | `learner` | The first | The name of the WLAN that learns |
    | `channels` | 36 to 64 | The spectrum, as a list or as in "36-64,100-144" |
    | `scan` | True | Whether the AP has a scanning radio. Without, `busy_N` and `strongest_N` are 0 off its channel. |
    | `render_mode` | | "rgb_array" gives the map |
    | Any other | | A setting or a key of the generator, such as `wlans`, `side_m` or `traffic` |

    As an option of `reset`, a `deployment` from the `episodes` of a comparison gives that episode again.

    A generated deployment that does not suit the task, as one that lacks the learner, is passed over for another. If
    that is to happen, the environment warns of it when it is made.

    A deep copy goes on as the original would. A pickle holds only the task: it needs a `reset`, and has draws of its
    own unless that gives it a seed.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, *, learner: str = "", render_mode: str | None = None, **arguments: Any) -> None:
        self._set_up(specify([str(learner)], **arguments))
        pass_on(self.episodes.remarks)
        self.render_mode = check_render_mode(render_mode)

    @classmethod
    def _of(cls, specification: Specification) -> "WlanEnv":
        env = cls.__new__(cls)
        env._set_up(specification)
        return env

    def _set_up(self, specification: Specification) -> None:
        self.episodes = Episodes(specification)
        self.observation_space = self.episodes.observation_space()
        self.action_space = self.episodes.action_space()
        self.observation_names = self.episodes.observation_names
        self.action_values = self.episodes.action_values

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self.episodes.was_just_unpickled():
            self._np_random, self._np_random_seed = seeding.np_random()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        super().reset(seed=seed)
        seen = self.episodes.reset({0: self.episodes.draw(self.np_random, options)})
        return seen.observations[0, 0], as_info(seen.measures[0, 0])

    def step(self, action: Any) -> tuple[NDArray[np.float32], float, bool, bool, dict[str, Any]]:
        seen = self.episodes.step([action])
        return seen.observations[0, 0], seen.rewards.item(), False, seen.are_over[0], as_info(seen.measures[0, 0])

    def render(self) -> Any:
        return self.episodes.render() if self.render_mode else None

    def scenario(self) -> str:
        """The episode's scenario as the text of a file, with the actions so far."""
        return self.episodes.scenario()
