//! The air as the nodes of one *area* hear it: the signals from near by, and the gains of their paths.
//!
//! A small network is a single area, to which every node is near. `layout` divides a large one.

use std::ops::Range;

use super::history::History;
use super::signal::{Seat, Signal};
use crate::radio::Ticks;
use crate::scenario::{Column, Gains};
use crate::sim::hints::fetch;
use crate::sim::hints::rarely;
use crate::sim::standard::frame::timing::PIFS;
use crate::sim::standard::frame::{OccupiedChannel, RadioId};

/// The medium keeps the sums of so many members together.
pub(super) const GROUP: usize = 64;
/// The gains to an area's members are filled up with zeros to a multiple of this, so that they can be read in whole vectors.
pub(super) const STEP: usize = 8;
/// A new signal's place is first looked for among so many of those that end first.
const FEW_EARLIER: usize = 8;
/// The signals that have ended are cleared out once there are this many.
const FEW_ENDED: usize = 8;

/// The gains between an area's *members*, which listen there, and all nodes that are near it. Those are numbered from 0,
/// the members first.
#[derive(Clone)]
pub(super) struct NearGains {
    /// A row for each member, and then a row for each near node. Where all are members, one set of rows serves as both.
    table: Vec<f32>,
    /// The length of the first kind of row.
    near: usize,
    /// Where the second kind starts, how far apart those rows are, and their length.
    senders_from: usize,
    stride: usize,
    members: usize,
}

impl NearGains {
    pub fn of_all(gains: Gains) -> Self {
        let (table, length) = gains.into_rows_by_column();
        const { assert!(Gains::ROW_MULTIPLE.is_multiple_of(STEP)) };
        Self {
            members: (table.len() / length).next_multiple_of(STEP),
            table,
            near: length,
            senders_from: 0,
            stride: length,
        }
    }

    pub fn zero(members: usize, near: usize) -> Self {
        let table = vec![0.0; Self::length(members, near)];
        let stride = members.next_multiple_of(STEP);
        Self { table, near, senders_from: members * near, stride, members: stride }
    }

    /// How many gains [`Self::zero`] makes room for.
    pub fn length(members: usize, near: usize) -> usize {
        (members + members.next_multiple_of(STEP)) * near
    }

    pub fn set(&mut self, member: usize, sender: usize, gain: f32) {
        self.table[member * self.near + sender] = gain;
        self.table[self.senders_from + sender * self.stride + member] = gain;
    }

    /// From each near node to one member.
    #[inline(always)]
    pub fn to(&self, member: Seat) -> &[f32] {
        &self.table[member.local() * self.near..][..self.near]
    }

    /// From one near node to each member.
    #[inline(always)]
    pub fn from(&self, sender: Seat) -> &[f32] {
        &self.table[self.senders_from + sender.local() * self.stride..][..self.members]
    }
}

#[derive(Clone)]
pub(super) struct Area {
    pub gains: NearGains,
    /// The signals on the air. Those that end last come first.
    pub signals: Vec<Signal>,
    /// The signals that ended within the last PIFS, and perhaps some older ones.
    pub ended: Vec<Signal>,
    pub history: History,
    pub latest_start: Ticks,
    /// The medium's groups that have its members.
    pub groups: Range<usize>,
    /// What all far signals put on each subchannel of each member. A list is empty where they put nothing.
    pub far: Vec<Vec<f64>>,
    /// The same without the signals that are too faint to be sensed.
    pub far_audible: Vec<Vec<f32>>,
    /// The numbers of its members in the whole network, filled up as a row of gains is.
    pub columns: Vec<Column>,
    pub members: usize,
    /// Those of its members.
    pub radios: Vec<RadioId>,
}

impl Area {
    /// `columns` are those of its members.
    pub fn new(gains: NearGains, mut columns: Vec<Column>, first_group: usize) -> Self {
        let members = columns.len();
        columns.resize(gains.members, Column::default());
        Self {
            groups: first_group..first_group + members.div_ceil(GROUP),
            gains,
            signals: Vec::new(),
            ended: Vec::new(),
            history: History::default(),
            latest_start: Ticks::ZERO,
            far: Vec::new(),
            far_audible: Vec::new(),
            columns,
            members,
            radios: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, signal: Signal) {
        self.history.note(&signal, signal.starts_at, 1.0);
        self.latest_start = signal.starts_at;
        let Signal { ends_at, radio, .. } = signal;
        let ends_later = move |other: &Signal| (other.ends_at, other.radio) > (ends_at, radio);
        // A control frame mostly ends before all others, or all but a few.
        let few_from = self.signals.len().saturating_sub(FEW_EARLIER);
        match self.signals[few_from..].iter().rposition(ends_later) {
            Some(nth) if few_from + nth + 1 == self.signals.len() => self.signals.push(signal),
            later => {
                let index = later
                    .map_or_else(|| self.signals[..few_from].partition_point(ends_later), |nth| few_from + nth + 1);
                self.signals.insert(index, signal);
            }
        }
    }

    /// Takes off a radio's signal, which is among those that end first.
    #[inline(always)]
    pub fn remove(&mut self, radio: RadioId) {
        if rarely(self.signals.last().is_none_or(|first| first.radio != radio)) {
            self.move_to_front(radio);
        }
        let [.., signal] = self.signals[..] else { unreachable!("it has just been found") };
        self.signals.pop();
        self.history.note(&signal, signal.ends_at, -1.0);
        if self.ended.len() >= FEW_ENDED && self.ended[0].ends_at + PIFS <= signal.ends_at {
            self.forget_ended_by(signal.ends_at);
        }
        self.ended.push(signal);
    }

    #[inline(never)]
    fn move_to_front(&mut self, radio: RadioId) {
        let index = self.signals.iter().rposition(|signal| signal.radio == radio);
        self.signals[index.expect("a PPDU ends only while it is on the air")..].rotate_left(1);
    }

    #[inline(never)]
    fn forget_ended_by(&mut self, now: Ticks) {
        self.ended.retain(|old| old.ends_at + PIFS > now);
    }

    /// Fetches what the start or the end of a near node's signal will need.
    #[inline(always)]
    pub fn fetch_for(&self, sender: Seat) {
        fetch(self.gains.from(sender));
        self.history.fetch_next();
        fetch(&self.signals[self.signals.len().saturating_sub(2)..]);
    }

    /// What the far signals put on some subchannels of a member.
    #[inline(never)]
    pub fn far_on(&self, member: Seat, subchannels: OccupiedChannel) -> f64 {
        subchannels.used().iter().filter_map(|subchannel| self.far[subchannel].get(member.local())).sum()
    }

    /// The signals of its own members.
    pub fn own_signals(&self) -> impl Iterator<Item = &Signal> {
        self.signals.iter().filter(|signal| signal.from.seat.local() < self.members)
    }
}
