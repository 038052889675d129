//! What one radio is, as far as its PHY goes.

use crate::radio::{Db, Dbm, Format};
use crate::scenario::Power;
use crate::scenario::settings::Settings;
use crate::sim::standard::channel::{Antenna, CcaTrigger, Listening, Party, Signal};
use crate::sim::standard::frame::{OccupiedChannel, OperatingChannel};
use crate::sim::standard::ns3::Departures;

/// A signal that is this small a part of the threshold for energy makes no radio test for that again.
const SLIGHT: f64 = 0.01;

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct RadioConfig {
    pub antenna: Antenna,
    pub channel: OperatingChannel,
    pub party: Party,
    /// The BSS colour, or zero for none.
    pub colour: u8,
    /// The latest that it understands.
    pub format: Format,
    pub antennas: u8,
    /// Whether its MAC has anything to send, and so needs CCA.
    pub contends: bool,
    /// Whether a NAV or an EIFS could ever matter to its MAC. If not, it leaves the frames of others undecoded.
    pub overhears: bool,
    /// Whether its MAC wants the header of every PPDU of another BSS, as NPCA does.
    pub reports_other_bss: bool,
    /// Whether its MAC punctures, and so needs the CCA of each subchannel.
    pub punctures: bool,
    pub levels: Levels,
    pub power: Power,
    /// The whole power under the limit of OBSS-PD, in mW.
    pub limited_power: f64,
    /// What its band loses beyond the table of gains, as a ratio.
    pub band_gain: f64,
}

impl RadioConfig {
    #[inline]
    pub(super) fn understands(&self, format: Format) -> bool {
        format <= self.format
    }

    /// PPDUs before HE have no colour.
    #[inline]
    pub fn is_other_colour(&self, colour: u8) -> bool {
        (colour != 0) & (self.colour != 0) & (colour != self.colour)
    }

    /// Whether OBSS-PD lets it ignore a PPDU that arrives with this power on each subchannel.
    #[inline]
    pub(super) fn may_ignore(&self, signal: &Signal, power: f64) -> bool {
        (power < self.levels.obss_pd) & self.is_other_colour(signal.colour)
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
            party: self.party,
            antennas: self.antennas,
            preamble_level: self.levels.preamble,
            peer_level: self.levels.preamble.min(self.levels.sensitivity),
            cca_trigger: match () {
                () if !self.contends => CcaTrigger::None,
                () if ns3.tests_at_each_ppdu() => CcaTrigger::Channel(self.levels.faint),
                () => CcaTrigger::Primary((self.levels.energy * SLIGHT).min(self.levels.mid_packet)),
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
    /// From this a PPDU can be decoded. Below `preamble` only those of the radio's own AP or stations are.
    pub sensitivity: f64,
    /// From this a PPDU whose preamble was missed makes the primary busy. It is infinite for a radio that cannot detect that.
    pub mid_packet: f64,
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
    /// The levels of -72 and -62 dBm are the standard's, as ns-3 has them. A `cca_dbm` above the first raises it.
    pub fn new(Settings { network, wlan, node }: &Settings) -> Self {
        let at_antenna = |Dbm(level)| Db(level - node.rx_gain_db.0).ratio();
        let noise = at_antenna(network.noise_dbm);
        Self {
            noise,
            preamble: at_antenna(node.cca_dbm),
            sensitivity: at_antenna(node.sensitivity(network)),
            mid_packet: node.mid_packet_dbm.map_or(f64::INFINITY, at_antenna).max(noise),
            secondary: at_antenna(Dbm(node.cca_dbm.0.max(-72.0))),
            energy: at_antenna(Dbm(-62.0)),
            faint: at_antenna(Dbm(-101.0)),
            obss_pd: wlan.obss_pd_dbm.filter(|_| node.generation.has_he()).map_or(0.0, at_antenna),
        }
    }
}
