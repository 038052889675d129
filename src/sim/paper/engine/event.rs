//! Events, packed so that comparing two numbers orders them by rule 7.

use crate::radio::Micros;
use crate::scenario::limits;
use crate::sim::FrameKind;

/// The steps of one instant, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// A frame ends, and another will follow it.
    FrameEnds = 0,
    /// The last frame of an exchange ends.
    ExchangeEnds = 1,
    /// An AP wakes, or its backoff ends.
    Timer = 3,
    FrameStarts = 4,
    /// Other WLANs decode a frame that has just started.
    Overhearing = 5,
}

/// The start or the end of one of an exchange's frames. Edges are numbered in the order of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edge(u8);

impl Edge {
    pub const COUNT: usize = 2 * FrameKind::ALL.len();

    #[inline(always)]
    pub fn start_of(kind: FrameKind) -> Self {
        Self(2 * kind as u8)
    }

    #[inline(always)]
    pub fn end_of(kind: FrameKind) -> Self {
        Self(2 * kind as u8 + 1)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0) % Self::COUNT
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    #[inline(always)]
    pub fn frame(self) -> FrameKind {
        FrameKind::ALL[self.index() / 2]
    }

    #[inline(always)]
    pub fn is_start(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// What it multiplies its frame's power by: 1 or -1.
    #[inline(always)]
    pub fn sign(self) -> i32 {
        const SIGNS: [i32; Edge::COUNT] = [1, -1, 1, -1, 1, -1, 1, -1];
        SIGNS[self.index()]
    }

    /// 0 for a frame from the AP, and 1 for a frame to it.
    #[inline(always)]
    pub fn direction(self) -> usize {
        self.index() / 2 % 2
    }
}

/// A set of edges.
#[derive(Clone, Copy)]
pub(super) struct Edges(u32);

impl Edges {
    pub const NONE: Self = Self(0);
    pub const STARTS: Self = Self(0b0101_0101);
    pub const ENDS: Self = Self(0b1010_1010);

    #[inline(always)]
    pub fn contains(self, edge: Edge) -> bool {
        self.0 >> edge.index() & 1 == 1
    }
}

impl std::ops::BitOr for Edges {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromIterator<Edge> for Edges {
    fn from_iter<I: IntoIterator<Item = Edge>>(edges: I) -> Self {
        Self(edges.into_iter().fold(0, |bits, edge| bits | 1 << edge.index()))
    }
}

/// From the highest bits to the lowest: the instant, the stage, the WLAN and the edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event(pub i64);

const WLAN_SHIFT: u32 = Edge::COUNT.ilog2();
const STAGE_SHIFT: u32 = WLAN_SHIFT + limits::PAPER_WLANS.next_power_of_two().ilog2();
const TIME_SHIFT: u32 = STAGE_SHIFT + 3;
/// It is set in every event, so that the bits of each are those of a normal float.
const TOP_BIT: u64 = 1 << 61;
/// Over 20 days, which no run reaches.
const HORIZON: Micros = Micros(TOP_BIT >> (TIME_SHIFT + 1));

impl Event {
    pub const NEVER: Self = Self(f64::MAX.to_bits() as i64);

    /// Floats that are above zero have the order of their bits.
    #[inline(always)]
    pub const fn as_float(self) -> f64 {
        f64::from_bits(self.0 as u64)
    }

    #[inline(always)]
    pub fn new(at: Micros, stage: Stage, edge: Edge, wlan: usize) -> Self {
        debug_assert!(at <= HORIZON);
        Self(
            (TOP_BIT
                | at.0 << TIME_SHIFT
                | (stage as u64) << STAGE_SHIFT
                | (wlan as u64) << WLAN_SHIFT
                | u64::from(edge.0)) as i64,
        )
    }

    #[inline(always)]
    pub fn timer(at: Micros, wlan: usize) -> Self {
        Self::new(at.min(HORIZON), Stage::Timer, Edge(0), wlan)
    }

    /// No event of this instant comes before it, and all earlier ones do.
    #[inline(always)]
    pub fn dawn_of(instant: Micros) -> Self {
        Self::new(instant, Stage::FrameEnds, Edge(0), 0)
    }

    #[inline(always)]
    pub fn with_stage(self, stage: Stage) -> Self {
        Self(self.0 & !(7 << STAGE_SHIFT) | (stage as i64) << STAGE_SHIFT)
    }

    /// For the end of a frame: makes it the end of its exchange, if `is_last`.
    #[inline(always)]
    pub fn last_if(self, is_last: bool) -> Self {
        Self(self.0 | (i64::from(is_last) * Stage::ExchangeEnds as i64) << STAGE_SHIFT)
    }

    #[inline(always)]
    pub fn delayed(self, by: Micros) -> Self {
        Self(self.0 + (by.0 << TIME_SHIFT) as i64)
    }

    #[inline(always)]
    pub fn at(self) -> Micros {
        Micros((self.0 as u64 - TOP_BIT) >> TIME_SHIFT)
    }

    #[inline(always)]
    pub fn is(self, stage: Stage) -> bool {
        self.0 >> STAGE_SHIFT & 7 == stage as i64
    }

    /// Whether it is [`Stage::FrameEnds`] or [`Stage::FrameStarts`], the only two that are even.
    #[inline(always)]
    pub fn is_plain_edge(self) -> bool {
        self.0 >> STAGE_SHIFT & 1 == 0
    }

    #[inline(always)]
    pub fn edge(self) -> Edge {
        Edge(self.0 as u8 % Edge::COUNT as u8)
    }

    #[inline(always)]
    pub fn wlan(self) -> usize {
        self.key() >> WLAN_SHIFT
    }

    /// The WLAN and the edge in one index.
    #[inline(always)]
    pub fn key(self) -> usize {
        self.0 as usize % (1 << STAGE_SHIFT)
    }
}
