//! The error curves as tables, and the MPDUs that a changing SINR takes from a PPDU.
//!
//! The *hazard* at an SINR is the rate of errors per byte: n bytes survive with the chance exp(-n × hazard).

use std::sync::LazyLock;

use rand::RngExt;
use rand_distr::Exp1;

use crate::radio::{Code, ErrorCurve, Generation, Mcs};
use crate::seed::Stream;
use crate::sim::standard::frame::{Modulation, SeqSet};

/// The exponent and the first six bits of a float are nearly its logarithm, in steps of 0.05 dB.
const DROPPED_BITS: u32 = 52 - 6;
/// So many steps span 12 dB, which is more than any curve does.
const ENTRIES: usize = 256;
/// Nothing survives the least time at this hazard.
const FATAL: f64 = 1e9;

/// A curve that is quick to read: it takes no logarithm.
pub(crate) struct ErrorTable {
    /// From this SINR up nothing is lost.
    pub clear: f64,
    /// At this, half of all packets of about 1,500 bytes are.
    pub halfway: f64,
    hopeless: f64,
    first_entry: u64,
    /// The hazards.
    table: [f32; ENTRIES],
}

/// By basic rate.
static CONTROL: LazyLock<[ErrorTable; 3]> = LazyLock::new(|| ErrorCurve::of_control().map(ErrorTable::new));
/// By whether high MCSs are analytic, by code, and by MCS.
static DATA: LazyLock<[[Vec<ErrorTable>; 3]; 2]> = LazyLock::new(|| {
    [false, true].map(|is_analytic| {
        [(Code::Bcc, Generation::WiFi7), (Code::Ldpc, Generation::WiFi7), (Code::NonHt, Generation::WiFi3)].map(
            |(code, latest)| {
                let table = |mcs| ErrorTable::new(ErrorCurve::of_data(code, Mcs(mcs), is_analytic));
                (0..=latest.highest_mcs().0).map(table).collect()
            },
        )
    })
});

/// L-SIG and SIG-A, which are as robust as 6 Mb/s.
const HEADER_BYTES: u32 = 10;

/// The table of each modulation.
#[derive(Clone, Copy)]
pub(crate) struct ErrorModel {
    data: &'static [Vec<ErrorTable>; 3],
    control: &'static [ErrorTable; 3],
}

impl ErrorModel {
    pub fn new(has_analytic_high_mcs: bool) -> Self {
        Self { data: &DATA[usize::from(has_analytic_high_mcs)], control: &CONTROL }
    }

    #[inline]
    pub fn of(self, modulation: Modulation) -> &'static ErrorTable {
        match modulation {
            Modulation::Basic(rate) => &self.control[rate as usize],
            Modulation::Data(scheme) => &self.data[scheme.code as usize][usize::from(scheme.mcs.0)],
        }
    }

    /// The chance that a PPDU's header is read.
    #[inline]
    pub fn header_survival(self, sinr: f64) -> f64 {
        self.control[0].survival(sinr, HEADER_BYTES)
    }
}

/// Whether something of this chance happens. It takes a draw only where the outcome is open.
#[inline]
pub(crate) fn happens(chance: f64, random: &mut Stream) -> bool {
    chance >= 1.0 || (chance > 0.0 && random.random::<f64>() < chance)
}

impl ErrorTable {
    fn new(curve: ErrorCurve) -> Self {
        let first_entry = curve.hopeless.to_bits() >> DROPPED_BITS;
        let entry =
            |index: usize| curve.hazard(f64::from_bits((first_entry + index as u64) << DROPPED_BITS)).min(1.0) as f32;
        let ErrorCurve { clear, halfway, hopeless, .. } = curve;
        Self { clear, halfway, hopeless, first_entry, table: std::array::from_fn(entry) }
    }

    /// The hazard at this SINR.
    #[inline]
    pub fn hazard(&self, sinr: f64) -> f64 {
        let (bits, unit) = (sinr.to_bits(), 1_u64 << DROPPED_BITS);
        let index = (bits >> DROPPED_BITS).wrapping_sub(self.first_entry) as usize;
        let [below, above] = [index, index.wrapping_add(1)].map(|index| f64::from(self.table[index % ENTRIES]));
        let between = below + (above - below) * ((bits % unit) as i64 as f64 / unit as f64);
        let hazard = if sinr > self.hopeless { between } else { FATAL };
        if sinr < self.clear { hazard } else { 0.0 }
    }

    #[inline]
    pub fn survival(&self, sinr: f64, bytes: u32) -> f64 {
        match () {
            () if sinr >= self.clear => 1.0,
            () if sinr <= self.hopeless => 0.0,
            () => (-self.hazard(sinr) * f64::from(bytes)).exp(),
        }
    }
}

/// Finds the lost MPDUs of a PPDU, by their places in it.
///
/// Errors come as a Poisson process whose rate is the hazard, and an MPDU is lost if one falls in it. So it draws the
/// hazard that is to pass before the next error, and needs one draw for each loss, not for each MPDU.
pub(crate) struct LostMpdus {
    pub lost: SeqSet,
    pub count: u32,
    /// Time is counted in MPDUs. All before this is settled.
    settled: f64,
    spare: f64,
}

impl LostMpdus {
    /// The MPDUs before this place are left alone.
    #[inline]
    pub fn from_place(first: u32, random: &mut Stream) -> Self {
        Self { lost: SeqSet::default(), count: 0, settled: first.into(), spare: random.sample(Exp1) }
    }

    /// Goes on until `to`, at this hazard for a whole MPDU.
    #[inline]
    pub fn expose(&mut self, to: f64, hazard: f64, random: &mut Stream) {
        loop {
            let length = if to > self.settled { to - self.settled } else { 0.0 };
            if hazard * length <= self.spare {
                self.spare -= hazard * length;
                self.settled += length;
                return;
            }
            let place = ((self.settled + self.spare / hazard) as u32).min(to.ceil() as u32 - 1);
            self.lost.insert(place.into());
            (self.count, self.settled, self.spare) = (self.count + 1, f64::from(place + 1), random.sample(Exp1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::Db;

    #[test]
    fn a_table_follows_its_curve() {
        let of_code = |code: Code| (0..).map(Mcs).zip(&DATA[1][code as usize]).map(move |own| (code, own));
        for (code, (mcs, table)) in [Code::Bcc, Code::Ldpc, Code::NonHt].into_iter().flat_map(of_code) {
            // The curves of LDPC are twice as steep.
            let (curve, within) =
                (ErrorCurve::of_data(code, mcs, true), if code == Code::Ldpc { 0.006 } else { 0.003 });
            for sinr in (-1_000..5_000).map(|step| Db(f64::from(step) / 100.0).ratio()) {
                assert!((table.survival(sinr, 1_544) - curve.survival(sinr, 1_544)).abs() < within, "{mcs:?} {sinr}");
            }
        }
    }

    /// The first MPDU is clear, the second meets a hazard of 1 for half its time, and the third is hopeless at its end.
    #[test]
    fn each_mpdu_is_lost_by_the_hazard_over_its_own_time() {
        let (mut random, mut lost) = (crate::seed::stream(1, "losses", 0), [0_u32; 4]);
        for _ in 0..20_000 {
            let mut losses = LostMpdus::from_place(0, &mut random);
            for (to, hazard) in [(1.25, 0.0), (1.75, 1.0), (2.99, 0.0), (3.0, FATAL), (4.0, 0.1)] {
                losses.expose(to, hazard, &mut random);
            }
            (0..4).for_each(|place| lost[place] += u32::from(losses.lost.remove(place as u64)));
        }
        for (lost, hazard) in lost.into_iter().zip([0.0, 0.5, FATAL, 0.1]) {
            assert!((f64::from(lost) / 20_000.0 - (1.0 - (-hazard).exp())).abs() < 0.01, "{lost} at {hazard}");
        }
    }
}
