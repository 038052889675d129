//! Puts PPDUs on the air, and takes them off.

use super::Phy;
use crate::radio::{Format, Milliwatts, Ticks};
use crate::sim::standard::channel::{ShapeId, Signal};
use crate::sim::standard::frame::{OccupiedChannel, Ppdu, RadioId, User};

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

// It is copied at every start and end, and anything longer takes a call of `memcpy`.
const _: () = assert!(size_of::<Option<Transmission>>() <= 128);

impl Transmission {
    #[inline]
    pub fn sender(&self) -> RadioId {
        self.signal.radio
    }

    /// The channel that its power is on. For a trigger-based PPDU that is less than the channel of its trigger.
    pub fn channel(&self) -> OccupiedChannel {
        self.signal.channel
    }

    /// The same signal, as it concerns one of several addressees.
    #[inline]
    pub fn part(&self, ppdu: Ppdu) -> Self {
        Self { ppdu, signal: self.signal }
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
    #[inline(always)]
    pub fn start_transmission(&mut self, radio: RadioId, ppdu: &Ppdu, limited: PowerLimited, now: Ticks) {
        let channel = ppdu.vector.channel;
        let shape = self.air.spectrum.find(channel, ppdu.vector.format == Format::NonHt);
        let usual = ppdu.vector.turned_down(self.config(radio).power.on_each(channel.count()).0);
        self.put_on_air(radio, ppdu, (channel, shape, usual), limited, now);
    }

    /// The next MU PPDU of an AP is for these users.
    #[inline]
    pub fn set_users(&mut self, ap: RadioId, users: impl Iterator<Item = User>) {
        self.users[ap].clear();
        self.users[ap].extend(users);
    }

    /// `usual` is the power on each subchannel, unless that is limited.
    #[inline(always)]
    pub(super) fn put_on_air(
        &mut self,
        radio: RadioId,
        ppdu: &Ppdu,
        (channel, shape, usual): (OccupiedChannel, ShapeId, f64),
        limited: PowerLimited,
        now: Ticks,
    ) {
        let own = &mut self.radios[radio];
        let power = match limited {
            PowerLimited::No => usual,
            PowerLimited::Yes => usual.min(own.config.limited_power / f64::from(channel.count())),
        };
        let signal = Signal {
            radio,
            from: own.config.antenna,
            party: own.config.party,
            channel,
            shape,
            fade: self.air.fade_key(own.config.channel.primary, now),
            colour: if ppdu.vector.format < Format::He { 0 } else { own.config.colour },
            is_non_ht: ppdu.vector.format == Format::NonHt,
            power: power * own.config.band_gain,
            starts_at: now,
            ends_at: now + ppdu.vector.duration,
        };
        own.receiver.drop_lock_until(signal.ends_at);
        let on_air = own.sending.insert(Transmission { ppdu: *ppdu, signal });
        self.air.add(signal);
        self.medium.on_signal_start(&self.air, &on_air.signal);
    }

    /// Takes the PPDU that ends first off the air.
    #[inline]
    pub fn end_transmission(&mut self, sender: RadioId) -> Transmission {
        let ended = self.radios[sender].sending.take().expect("only a PPDU on the air ends");
        self.air.remove(&ended.signal);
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
