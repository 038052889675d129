//! One run: how it is built from a scenario, taken through its events, changed on the way, and summed up.
//!
//! | Files | Their job |
//! | --- | --- |
//! | `setup`, `radio_config`, `links`, `ofdma_setup`, `agreements` | Turn a scenario into radios and flows |
//! | `event_loop`, `rounds`, `between_aps`, `transport` | Hand each event to the radio that it is for, and what TCP receives to its other end |
//! | `agents`, `reconfiguration` | Change a WLAN in mid-run |
//! | `stepper`, `measurement` | A run that pauses, and what its APs measure |
//! | `results`, `trace`, `capture` | What it reports |

mod agents;
mod agreements;
mod between_aps;
mod capture;
mod event_loop;
mod links;
mod measurement;
mod ofdma_setup;
mod radio_config;
mod reconfiguration;
mod results;
mod rounds;
mod setup;
mod stepper;
mod trace;
mod transport;

pub(crate) use stepper::Stepper;

use super::mac::{MacLayer, Radio};
use crate::radio::{Dbm, Ticks};
use links::TypicalFades;
use reconfiguration::Reconfiguration;
use trace::Trace;

#[derive(Clone)]
pub(super) struct World {
    pub mac: MacLayer,
    pub trace: Trace,
    /// By BSS: the changes of its links that wait for the end of an exchange.
    pending: Vec<Vec<Reconfiguration>>,
    /// How long a change of channel silences a BSS.
    switch_time: Ticks,
    /// On each subchannel.
    noise: Dbm,
    has_tcp: bool,
    typical_fades: TypicalFades,
    scratch: rounds::Scratch,
}

impl World {
    pub fn has_agents(&self) -> bool {
        self.mac.bsss.iter().any(|bss| bss.agent.is_some())
    }

    /// Whether no radio on one link of a BSS is in an exchange, or away from its channel.
    fn is_at_rest(&self, bss: usize, link: usize) -> bool {
        let radios = self.mac.bsss[bss].radios.iter().map(|radio| &self.mac.radios[radio]);
        radios.filter(|radio| radio.role.link == link).all(Radio::is_at_rest)
    }
}
