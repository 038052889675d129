//! The medium that runs use.
//!
//! The power on each subchannel at each node is a running sum, kept up to date by one vector pass per subchannel when a signal
//! starts or ends. The sums are exact, so taking a signal off leaves no residue.

use fearless_simd::{Level, Simd, dispatch};

use super::exact_sums::{BASE, add_share};
use super::faded_rows::FadedRows;
use super::ranges::Ranges;
use crate::radio::Width;
use crate::sim::hints::rarely;
use crate::sim::standard::channel::air::Air;
use crate::sim::standard::channel::area::{GROUP, STEP};
use crate::sim::standard::channel::signal::{Antenna, Signal, arriving};
use crate::sim::standard::frame::{OccupiedChannel, SUBCHANNELS, Subchannel};
use crate::sim::vector::VectorLevel;

/// Some subchannels to spare keep the groups from falling on the same lines of the cache.
const ROOM: usize = SUBCHANNELS + 9;

/// The sums of a group of an area's members, on one subchannel.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Sums([f64; GROUP]);

#[derive(Clone)]
pub(crate) struct Fast {
    level: Level,
    /// By group of members, then by subchannel.
    sums: Vec<[Sums; ROOM]>,
    /// By area, if there is fading.
    faded: Vec<FadedRows>,
    pub(super) ranges: Ranges,
}

impl Fast {
    pub(crate) fn new(air: &Air, level: VectorLevel) -> Self {
        Self {
            level: level.level,
            sums: vec![[Sums([BASE; GROUP]); ROOM]; air.areas.last().map_or(0, |area| area.groups.end)],
            faded: air.areas.iter().filter(|_| air.fading.is_some()).map(FadedRows::new).collect(),
            ranges: Ranges::new(air.receivers.len()),
        }
    }

    /// Adds a signal to the sums, or with a `sign` of -1 takes it off.
    #[inline(always)]
    pub(super) fn add(&mut self, air: &Air, signal: &Signal, sign: f64) {
        match (&mut self.sums[..], &air.areas[..], &air.fading) {
            ([group], [whole], None) => add_to_group(
                self.level,
                group,
                whole.gains.from(signal.from.seat),
                signal.power,
                sign,
                &air.shape(signal).shares,
            ),
            _ => self.add_in_areas(air, signal, sign),
        }
    }

    #[inline(never)]
    fn add_in_areas(&mut self, air: &Air, signal: &Signal, sign: f64) {
        let shares = &air.shape(signal).shares;
        if sign > 0.0 {
            self.ranges.fetch_for(signal);
        }
        dispatch!(self.level, simd => {
            for &seat in air.seats.of(signal.from) {
                let area = &air.areas[seat.area()];
                let gains = match &air.fading {
                    None => area.gains.from(seat),
                    Some(fading) => self.faded[seat.area()].of(self.level, fading, signal, area, seat),
                };
                for (group, gains) in self.sums[area.groups.start..].iter_mut().zip(gains.chunks(GROUP)) {
                    pass(simd, group, gains, signal.power, sign, shares);
                }
            }
        });
    }

    /// Adds the far field to the sums, or with a `sign` of -1 takes it off.
    pub(super) fn add_far_field(&mut self, air: &Air, sign: f64) {
        for area in &air.areas {
            for (subchannel, far) in area.far.iter().enumerate() {
                for (group, far) in self.sums[area.groups.clone()].iter_mut().zip(far.chunks(GROUP)) {
                    group[subchannel].0.iter_mut().zip(far).for_each(|(sum, far)| *sum += sign * far);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn sums_at(&self, at: Antenna) -> SumsAt<'_> {
        SumsAt { group: &self.sums[usize::from(at.group)], member: at.seat.local() % GROUP }
    }
}

/// The sums of one antenna.
#[derive(Clone, Copy)]
pub(crate) struct SumsAt<'a> {
    group: &'a [Sums; ROOM],
    member: usize,
}

impl SumsAt<'_> {
    #[inline(always)]
    pub(super) fn level(self, subchannels: OccupiedChannel) -> f64 {
        if subchannels.width == Width::Mhz20 { self.on(subchannels.first) } else { self.on_several(subchannels) }
    }

    #[inline(always)]
    fn on(self, subchannel: Subchannel) -> f64 {
        self.group[usize::from(subchannel) % SUBCHANNELS].0[self.member % GROUP] - BASE
    }

    #[inline(never)]
    fn on_several(self, channel: OccupiedChannel) -> f64 {
        let pair = |first: Subchannel| self.on(first) + self.on(first + 1);
        let four = |first: Subchannel| pair(first) + pair(first + 2);
        match channel.width {
            _ if rarely(channel.punctured != 0) => {
                channel.used().iter().map(|subchannel| self.on(subchannel as u8)).sum()
            }
            Width::Mhz40 => pair(channel.first),
            Width::Mhz80 => four(channel.first),
            _ => channel.range().step_by(4).map(|first| four(first as u8)).sum(),
        }
    }
}

#[inline(never)]
fn add_to_group(level: Level, group: &mut [Sums; ROOM], gains: &[f32], power: f64, sign: f64, shares: &[(u8, f64)]) {
    dispatch!(level, simd => pass(simd, group, gains, power, sign, shares));
}

/// Takes a signal to as many members of a group as there are gains.
#[inline(always)]
fn pass<S: Simd>(_: S, group: &mut [Sums; ROOM], gains: &[f32], power: f64, sign: f64, shares: &[(u8, f64)]) {
    const { assert!(GROUP == 8 * STEP) };
    match gains.len() / STEP {
        1 => pass_of::<STEP>(group, gains, power, sign, shares),
        2 => pass_of::<{ 2 * STEP }>(group, gains, power, sign, shares),
        3 => pass_of::<{ 3 * STEP }>(group, gains, power, sign, shares),
        4 => pass_of::<{ 4 * STEP }>(group, gains, power, sign, shares),
        5 => pass_of::<{ 5 * STEP }>(group, gains, power, sign, shares),
        6 => pass_of::<{ 6 * STEP }>(group, gains, power, sign, shares),
        7 => pass_of::<{ 7 * STEP }>(group, gains, power, sign, shares),
        _ => pass_of::<GROUP>(group, gains, power, sign, shares),
    }
}

/// With the number of members fixed, the compiler keeps their powers in vectors, and the only loop that is left is over the
/// subchannels.
#[inline(always)]
fn pass_of<const COUNT: usize>(group: &mut [Sums; ROOM], gains: &[f32], power: f64, sign: f64, shares: &[(u8, f64)]) {
    let (gains, mut arrived) = (&gains[..COUNT], [0.0; COUNT]);
    for member in 0..COUNT {
        arrived[member] = arriving(power, gains[member]);
    }
    for &(subchannel, share) in shares {
        let (Sums(sums), share) = (&mut group[usize::from(subchannel) % SUBCHANNELS], sign * share);
        for member in 0..COUNT {
            sums[member] = add_share(sums[member], arrived[member], share);
        }
    }
}
