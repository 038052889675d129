//! Puts PPDUs on the air, and takes them off.

use super::Phy;
use crate::radio::{Format, Milliwatts, Ticks};
use crate::sim::standard::channel::Signal;
use crate::sim::standard::frame::{Ppdu, RadioId};

/// Whether a PPDU goes under the power limit of OBSS-PD.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PowerLimited {
    No,
    Yes,
}

/// A PPDU on the air.
#[derive(Clone, Copy)]
pub(crate) struct Transmission {
    pub ppdu: Ppdu,
    pub(super) signal: Signal,
}

impl Transmission {
    #[inline]
    pub fn sender(&self) -> RadioId {
        self.signal.radio
    }

    #[inline]
    pub fn starts_at(&self) -> Ticks {
        self.signal.starts_at
    }

    #[inline]
    pub fn ends_at(&self) -> Ticks {
        self.signal.ends_at
    }
}

impl Phy {
    /// PHY-TXSTART.request. Sending ends any reception.
    #[inline]
    pub fn start_transmission(&mut self, radio: RadioId, ppdu: &Ppdu, limited: PowerLimited, now: Ticks) {
        let (own, channel) = (&mut self.radios[radio], ppdu.vector.channel);
        let (usual, is_non_ht) = (own.config.power.on_each(channel.count()).0, ppdu.vector.format == Format::NonHt);
        let power = match limited {
            PowerLimited::No => usual,
            PowerLimited::Yes => usual.min(own.config.limited_power / f64::from(channel.count())),
        };
        let signal = Signal {
            radio,
            from: own.config.antenna,
            party: own.config.party,
            channel,
            shape: self.air.spectrum.find(channel, is_non_ht),
            fade: self.air.fade_key(own.config.channel.primary, now),
            colour: if ppdu.vector.format < Format::He { 0 } else { own.config.colour },
            is_non_ht,
            power: power * own.config.band_gain,
            starts_at: now,
            ends_at: now + ppdu.vector.duration,
        };
        own.receiver.drop_lock_until(signal.ends_at);
        own.sending = Some(Transmission { ppdu: *ppdu, signal });
        self.air.add(signal);
        self.medium.on_signal_start(&self.air, &signal);
    }

    /// Takes the PPDU that ends first off the air.
    #[inline]
    pub fn end_transmission(&mut self, sender: RadioId) -> Transmission {
        let ended = self.radios[sender].sending.take().expect("only a PPDU on the air ends");
        self.air.remove_first();
        self.medium.on_signal_end(&self.air, &ended.signal);
        ended
    }

    /// The `nth` of the radios that locked on a sender's latest PPDU.
    #[inline]
    pub fn listener(&self, sender: RadioId, nth: usize) -> Option<RadioId> {
        self.radios[sender].listeners.get(nth).copied()
    }

    #[inline]
    pub fn sending(&self, radio: RadioId) -> Option<&Transmission> {
        self.radios[radio].sending.as_ref()
    }

    /// The whole power of a PPDU, for a trace.
    pub fn radiated(&self, Transmission { signal, .. }: &Transmission) -> Milliwatts {
        Milliwatts(signal.power / self.config(signal.radio).band_gain * f64::from(signal.channel.count()))
    }
}
