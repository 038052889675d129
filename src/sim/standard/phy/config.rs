//! What one radio is, as far as its PHY goes.

use crate::radio::{Db, Dbm};
use crate::scenario::Power;
use crate::sim::standard::channel::{Antenna, CcaTrigger, Listening, Signal};
use crate::sim::standard::frame::{Format, OccupiedChannel, OperatingChannel};
use crate::sim::standard::ns3::Departures;

/// A signal that is this small a part of the threshold for energy makes no radio test for that again.
const SLIGHT: f64 = 0.01;

#[derive(Clone, Copy)]
pub(crate) struct RadioConfig {
    pub antenna: Antenna,
    pub channel: OperatingChannel,
    pub levels: Levels,
    pub bss: u32,
    /// The BSS colour, or zero for none.
    pub colour: u8,
    pub has_eht: bool,
    /// Whether its MAC has anything to send, and so needs CCA.
    pub contends: bool,
    /// Whether a NAV or an EIFS could ever matter to its MAC. If not, it leaves the frames of others undecoded.
    pub overhears: bool,
    /// Whether its MAC wants the header of every PPDU of another BSS, as NPCA does.
    pub reports_other_bss: bool,
    /// Whether its MAC punctures, and so needs the CCA of each subchannel.
    pub punctures: bool,
    pub power: Power,
    /// The whole power under the limit of OBSS-PD, in mW.
    pub limited_power: f64,
    /// What its band loses beyond the table of gains, as a ratio.
    pub band_gain: f64,
}

impl RadioConfig {
    #[inline]
    pub(super) fn understands(&self, format: Format) -> bool {
        format != Format::Eht || self.has_eht
    }

    /// Non-HT frames have no colour.
    #[inline]
    pub(super) fn is_other_colour(&self, signal: &Signal) -> bool {
        (signal.colour != 0) & (self.colour != 0) & (signal.colour != self.colour)
    }

    /// Whether OBSS-PD lets it ignore a PPDU that arrives with this power on each subchannel.
    #[inline]
    pub(super) fn may_ignore(&self, signal: &Signal, power: f64) -> bool {
        (power < self.levels.obss_pd) & self.is_other_colour(signal)
    }

    /// `power` is that on each of the subchannels, and `interference` that on all of them together.
    #[inline]
    pub(super) fn sinr(&self, subchannels: OccupiedChannel, power: f64, interference: f64) -> f64 {
        power / (self.levels.noise + interference / f64::from(subchannels.count()))
    }

    pub(super) fn listening(&self, ns3: &Departures) -> Listening {
        Listening {
            antenna: self.antenna,
            channel: self.channel,
            preamble_level: self.levels.preamble,
            cca_trigger: match () {
                () if !self.contends => CcaTrigger::None,
                () if ns3.tests_at_each_ppdu() => CcaTrigger::Channel(self.levels.faint),
                () => CcaTrigger::Primary(self.levels.energy * SLIGHT),
            },
        }
    }
}

/// The levels of one receiver, in mW before the gain of its antenna. All are for 20 MHz.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub noise: f64,
    /// From this a PPDU that starts on the primary makes it busy.
    pub preamble: f64,
    /// From this a PPDU that is met in mid-packet makes a secondary channel busy.
    pub secondary: f64,
    /// From this any power makes a subchannel busy.
    pub energy: f64,
    /// Below this a signal triggers no test.
    pub faint: f64,
    /// Below this a PPDU of another BSS may be ignored. It is zero without spatial reuse.
    pub obss_pd: f64,
}

impl Levels {
    /// A higher `cca` raises the levels that it would pass.
    pub fn new(noise: Dbm, cca: Dbm, obss_pd: Option<Dbm>, rx_gain: Db) -> Self {
        let at_antenna = |Dbm(level)| Db(level - rx_gain.0).ratio();
        Self {
            noise: at_antenna(noise),
            preamble: at_antenna(cca),
            secondary: at_antenna(Dbm(cca.0.max(-72.0))),
            energy: at_antenna(Dbm(cca.0.max(-62.0))),
            faint: at_antenna(Dbm(-101.0)),
            obss_pd: obss_pd.map_or(0.0, at_antenna),
        }
    }
}
