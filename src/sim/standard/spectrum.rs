//! Channels as lanes, and what a PPDU puts on each.
//!
//! A *lane* is a channel of 20 MHz of any band, numbered so that those which can be bonded are neighbours.

use std::collections::HashMap;
use std::ops::Range;

use crate::radio::puncturing::Holes;
use crate::radio::{Band, RealChannel, Width, mask};

pub(super) const LANES: usize = 128;
/// The lanes of the widest channel.
pub(super) const PLACES: usize = 16;

pub(super) fn lane(band: Band, number: u8) -> u8 {
    match band {
        Band::Ghz2_4 => (number - 1) % 4 * 4 + (number - 1) / 4,
        Band::Ghz5 => 16 + (number - 33) / 4,
        Band::Ghz6 => 64 + (number - 1) / 4,
    }
}

/// Neighbouring lanes, of which some may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Span {
    pub first: u8,
    pub width: Width,
    pub holes: Holes,
}

impl Span {
    /// A lane that no channel has. It holds the power of all the others together.
    pub const EVERYTHING: Self = Self { first: LANES as u8 - 1, width: Width::Mhz20, holes: 0 };

    pub fn of(channel: RealChannel) -> Self {
        Self { first: lane(channel.band, channel.number_at(0)), width: channel.width, holes: 0 }
    }

    pub fn single(lane: u8) -> Self {
        Self { first: lane, width: Width::Mhz20, holes: 0 }
    }

    /// With its holes.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.first.into()..usize::from(self.first + self.width.channels())
    }

    /// A bit for each place that is in use.
    #[inline]
    pub fn places(self) -> u16 {
        (u16::MAX >> (16 - self.width.channels())) & !self.holes
    }

    /// A bit for each lane that is in use.
    #[inline]
    pub fn lanes(self) -> u128 {
        u128::from(self.places()) << self.first
    }

    #[inline]
    pub fn contains(self, lane: u8) -> bool {
        let place = lane.wrapping_sub(self.first);
        (place < self.width.channels()) & (self.holes >> (place % 16) & 1 == 0)
    }

    /// How many lanes are in use.
    #[inline]
    pub fn count(self) -> u32 {
        u32::from(self.width.channels()) - if self.holes == 0 { 0 } else { self.holes.count_ones() }
    }

    /// The aligned part of this width that holds one of its lanes, with the holes that lie there.
    #[inline]
    pub fn around(self, lane: u8, width: Width) -> Self {
        let offset = (lane - self.first) & !(width.channels() - 1);
        Self { first: self.first + offset, width, holes: self.holes >> offset & (u16::MAX >> (16 - width.channels())) }
    }

    /// The secondary channel of this width: what doubles the part of that width around the primary.
    #[inline]
    pub fn secondary(self, primary: u8, width: Width) -> Self {
        Self { holes: 0, ..self.around(self.first + ((primary - self.first) ^ width.channels()), width) }
    }

    /// Whether all of `other` lies within its edges.
    #[inline]
    pub fn encloses(self, other: Self) -> bool {
        self.first <= other.first && other.range().end <= self.range().end
    }
}

/// A channel with its primary.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    pub channel: Span,
    pub primary: u8,
}

/// The power of a PPDU on each lane, relative to that on a lane which it uses.
pub(super) struct Shape {
    span: Span,
    is_non_ht: bool,
    /// Only the lanes that some radio has, and that get anything. Each share has its last bit set; see `medium`.
    pub shares: Vec<(u8, f64)>,
    /// The sum of the shares below each lane.
    below: [f64; LANES],
    /// The share on each lane, and 1 on each that it uses. They are padded, so that any lane can start a widest channel.
    on: [[f32; LANES + PLACES]; 2],
}

impl Shape {
    #[inline]
    pub fn share(&self, lanes: Range<usize>) -> f64 {
        self.below[lanes.end % LANES] - self.below[lanes.start % LANES]
    }

    #[cold]
    pub fn share_around_holes(&self, span: Span) -> f64 {
        span.range().filter(|&lane| span.contains(lane as u8)).map(|lane| self.share(lane..lane + 1)).sum()
    }

    /// Its share on each place from a lane on, and whether it uses the place.
    #[inline]
    pub fn by_place(&self, first: u8) -> [&[f32]; 2] {
        self.on.each_ref().map(|all| &all[usize::from(first) % LANES..][..PLACES])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct ShapeId(u32);

/// The lanes in use, and the shapes so far.
pub(super) struct Spectrum {
    channels: [Option<(Band, u8)>; LANES],
    has_leakage: bool,
    shapes: Vec<Shape>,
    /// `below` of every shape, by lane.
    below: Vec<Vec<f64>>,
    /// By first lane, width and whether it is non-HT.
    whole: Vec<[[Option<ShapeId>; 2]; Width::EVERY.len()]>,
    punctured: HashMap<(Span, bool), ShapeId>,
}

impl Spectrum {
    pub fn new(in_use: impl IntoIterator<Item = RealChannel>, has_leakage: bool) -> Self {
        let mut spectrum = Self {
            channels: [None; LANES],
            has_leakage,
            shapes: Vec::new(),
            below: vec![Vec::new(); LANES],
            whole: vec![Default::default(); LANES],
            punctured: HashMap::new(),
        };
        in_use.into_iter().for_each(|channel| spectrum.widen(channel));
        spectrum
    }

    pub fn has(&self, channel: RealChannel) -> bool {
        self.channels[Span::of(channel).range()].iter().all(Option::is_some)
    }

    /// Takes a channel into use. The shapes keep their ids, but may reach more lanes.
    pub fn widen(&mut self, channel: RealChannel) {
        for number in channel.numbers() {
            self.channels[usize::from(lane(channel.band, number))] = Some((channel.band, number));
        }
        self.shapes = self.shapes.iter().map(|shape| self.work_out(shape.span, shape.is_non_ht)).collect();
        for (lane, below) in self.below.iter_mut().enumerate() {
            *below = self.shapes.iter().map(|shape| shape.below[lane]).collect();
        }
    }

    /// The band and number of a lane that is in use.
    pub fn channel(&self, lane: usize) -> (Band, u8) {
        self.channels[lane].expect("radios use only the lanes of their links")
    }

    #[inline]
    pub fn shape(&self, ShapeId(id): ShapeId) -> &Shape {
        &self.shapes[id as usize]
    }

    /// [`Shape::share`], for asking about the same lanes of many shapes.
    #[inline(always)]
    pub fn shares_on(&self, lanes: Range<usize>) -> impl Fn(ShapeId) -> f64 {
        let before = &self.below[lanes.start][..];
        let through = &self.below[lanes.end][..before.len()];
        move |ShapeId(id)| through[id as usize] - before[id as usize]
    }

    #[inline]
    pub fn find(&mut self, span: Span, is_non_ht: bool) -> ShapeId {
        let known = match span.holes {
            0 => self.whole[usize::from(span.first)][span.width.doublings()][usize::from(is_non_ht)],
            _ => self.punctured.get(&(span, is_non_ht)).copied(),
        };
        known.unwrap_or_else(|| self.add(span, is_non_ht))
    }

    #[cold]
    fn add(&mut self, span: Span, is_non_ht: bool) -> ShapeId {
        let id = ShapeId(self.shapes.len() as u32);
        let shape = self.work_out(span, is_non_ht);
        self.below.iter_mut().zip(shape.below).for_each(|(all, own)| all.push(own));
        self.shapes.push(shape);
        match span.holes {
            0 => self.whole[usize::from(span.first)][span.width.doublings()][usize::from(is_non_ht)] = Some(id),
            _ => drop(self.punctured.insert((span, is_non_ht), id)),
        }
        id
    }

    fn work_out(&self, span: Span, is_non_ht: bool) -> Shape {
        let (band, first) = self.channel(span.first.into());
        let centre_mhz = band.centre_mhz(first) + f64::from(span.width.mhz()) / 2.0 - 10.0;
        let mut shape = Shape { span, is_non_ht, shares: Vec::new(), below: [0.0; LANES], on: [[0.0; _]; 2] };
        for (lane, channel) in self.channels[..LANES - 1].iter().enumerate() {
            let share = match *channel {
                Some(_) if span.contains(lane as u8) => 1.0,
                Some(_) if span.range().contains(&lane) => f64::from(self.has_leakage) * mask::IN_A_HOLE.ratio(),
                Some((own, number)) if own == band => {
                    let offset_mhz = band.centre_mhz(number) - centre_mhz;
                    mask::overlap(span.width, offset_mhz)
                        + f64::from(self.has_leakage) * mask::leakage(span.width, offset_mhz, is_non_ht)
                }
                _ => 0.0,
            };
            if share > 0.0 {
                shape.shares.push((lane as u8, share));
            }
            (shape.on[0][lane], shape.on[1][lane]) = (share as f32, span.contains(lane as u8).into());
            shape.below[lane + 1] = shape.below[lane] + share;
        }
        shape.shares.push((Span::EVERYTHING.first, shape.below[LANES - 1]));
        shape.shares.iter_mut().for_each(|(_, share)| *share = f64::from_bits(share.to_bits() | 1));
        shape
    }
}
