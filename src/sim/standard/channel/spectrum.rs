//! What a PPDU puts on each subchannel, by the transmit mask.

use std::collections::HashMap;
use std::ops::Range;

use crate::radio::{Band, RealChannel, Width, mask};
use crate::sim::standard::frame::{OccupiedChannel, ResourceUnit, SUBCHANNELS, Slots, subchannel};

/// How many subchannels the widest channel has.
pub(crate) const WIDEST: usize = 16;
/// A subchannel that no band has. For event-driven CCA, the medium keeps on it the power of all the others together.
pub(crate) const ALL_SUBCHANNELS: OccupiedChannel = OccupiedChannel::single(SUBCHANNELS as u8 - 1);

/// How a PPDU's power lies on its channel and around it.
#[derive(Clone, Copy, PartialEq)]
enum Outline {
    Masked {
        is_non_ht: bool,
    },
    /// That of a trigger-based PPDU, which is all on its resource unit.
    Sharp(Slots),
}

/// The power of a PPDU on each subchannel, relative to that on a subchannel which it uses.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Shape {
    channel: OccupiedChannel,
    outline: Outline,
    /// The first shape with the same shares. Units within one subchannel differ only in their slots.
    pub family: ShapeId,
    /// Only the subchannels that some radio has, and that get anything. Each share has its last bit set; see `medium`.
    pub shares: Vec<(u8, f64)>,
    /// The sum of the shares below each subchannel.
    below: [f64; SUBCHANNELS],
    /// The share on each subchannel, and 1 on each that it uses. They are padded, so that any subchannel can start a widest channel.
    on: [[f32; SUBCHANNELS + WIDEST]; 2],
}

impl Shape {
    #[inline]
    pub fn share(&self, subchannels: Range<usize>) -> f64 {
        self.below[subchannels.end % SUBCHANNELS] - self.below[subchannels.start % SUBCHANNELS]
    }

    #[cold]
    pub fn share_on_punctured(&self, channel: OccupiedChannel) -> f64 {
        channel
            .range()
            .filter(|&subchannel| channel.contains(subchannel as u8))
            .map(|subchannel| self.share(subchannel..subchannel + 1))
            .sum()
    }

    /// The tones that it is on.
    #[inline]
    pub fn unit(&self) -> ResourceUnit {
        ResourceUnit {
            channel: self.channel,
            slots: if let Outline::Sharp(slots) = self.outline { slots } else { Slots::ALL },
        }
    }

    /// Its share on a resource unit that is smaller than a subchannel.
    #[inline]
    pub fn share_on_partial(&self, unit: ResourceUnit) -> f64 {
        let first = usize::from(unit.channel.first);
        match self.outline {
            Outline::Sharp(own) if own != Slots::ALL && self.channel.first == unit.channel.first => {
                f64::from(own.shared_with(unit.slots)) / f64::from(own.count)
            }
            _ => self.share(first..first + 1) * unit.share_of_tones(),
        }
    }

    /// Its share on each subchannel from the `first` on, and whether it uses each.
    #[inline]
    pub fn by_subchannel<const COUNT: usize>(&self, first: u8) -> [&[f32]; 2] {
        self.on.each_ref().map(|all| &all[usize::from(first) % SUBCHANNELS..][..COUNT])
    }
}

/// There are fewer than 6,000 shapes, even with every pattern of puncturing and every resource unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ShapeId(u16);

/// The subchannels in use, and the shapes so far.
#[derive(Clone)]
pub(crate) struct Spectrum {
    channels: [Option<(Band, u8)>; SUBCHANNELS],
    has_leakage: bool,
    /// Whether anything reads [`ALL_SUBCHANNELS`].
    has_total: bool,
    shapes: Vec<Shape>,
    /// The share of every shape on a channel, by its first subchannel and its width. Only subchannels in use have any.
    shares: Vec<[Vec<f64>; Width::EVERY.len()]>,
    /// By first subchannel, width and whether it is non-HT.
    whole: Vec<[[Option<ShapeId>; 2]; Width::EVERY.len()]>,
    punctured: HashMap<(OccupiedChannel, bool), ShapeId>,
    /// By first subchannel.
    sharp: Vec<Vec<(ResourceUnit, ShapeId)>>,
}

impl Spectrum {
    pub fn new(in_use: impl IntoIterator<Item = RealChannel>, has_leakage: bool, has_total: bool) -> Self {
        let mut spectrum = Self {
            channels: [None; SUBCHANNELS],
            has_leakage,
            has_total,
            shapes: Vec::new(),
            shares: vec![Default::default(); SUBCHANNELS],
            whole: vec![Default::default(); SUBCHANNELS],
            punctured: HashMap::new(),
            sharp: vec![Vec::new(); SUBCHANNELS],
        };
        in_use.into_iter().for_each(|channel| spectrum.widen(channel));
        spectrum
    }

    pub fn has(&self, channel: RealChannel) -> bool {
        self.channels[OccupiedChannel::of(channel).range()].iter().all(Option::is_some)
    }

    /// Takes a channel into use. The shapes keep their ids, but may reach more subchannels.
    pub fn widen(&mut self, channel: RealChannel) {
        for number in channel.numbers() {
            self.channels[usize::from(subchannel(channel.band, number))] = Some((channel.band, number));
        }
        self.shapes =
            self.shapes.iter().map(|shape| self.work_out(shape.channel, shape.outline, shape.family)).collect();
        self.list_shares(0);
    }

    /// Renews the shares of the shapes from this one on.
    fn list_shares(&mut self, first_shape: usize) {
        for (first, by_width) in self.shares.iter_mut().enumerate().filter(|&(first, _)| self.channels[first].is_some())
        {
            for (shares, width) in by_width.iter_mut().zip(Width::EVERY) {
                let subchannels = first..first + usize::from(width.channels());
                shares.truncate(first_shape);
                shares.extend(self.shapes[first_shape..].iter().map(|shape| shape.share(subchannels.clone())));
            }
        }
    }

    /// The band and number of a subchannel that is in use.
    pub fn number_of(&self, subchannel: usize) -> (Band, u8) {
        self.channels[subchannel].expect("radios use only the subchannels of their links")
    }

    #[inline]
    pub fn shape(&self, ShapeId(id): ShapeId) -> &Shape {
        &self.shapes[id as usize]
    }

    /// [`Shape::share`] on a channel from edge to edge, for asking that of many shapes.
    #[inline(always)]
    pub fn shares_on(&self, channel: OccupiedChannel) -> impl Fn(ShapeId) -> f64 {
        let shares = &self.shares[usize::from(channel.first)][channel.width.doublings()][..];
        move |ShapeId(id)| shares[id as usize]
    }

    #[inline(always)]
    pub fn find(&mut self, channel: OccupiedChannel, is_non_ht: bool) -> ShapeId {
        let known = match channel.punctured {
            0 => self.whole[usize::from(channel.first)][channel.width.doublings()][usize::from(is_non_ht)],
            _ => self.punctured.get(&(channel, is_non_ht)).copied(),
        };
        known.unwrap_or_else(|| self.add(channel, is_non_ht))
    }

    /// The shape of a trigger-based PPDU.
    #[inline]
    pub fn find_sharp(&mut self, unit: ResourceUnit) -> ShapeId {
        let known = self.sharp[usize::from(unit.channel.first)].iter().find(|(own, _)| *own == unit);
        known.map(|&(_, id)| id).unwrap_or_else(|| self.add_sharp(unit))
    }

    #[cold]
    fn add(&mut self, channel: OccupiedChannel, is_non_ht: bool) -> ShapeId {
        let id = self.push(channel, Outline::Masked { is_non_ht }, None);
        match channel.punctured {
            0 => self.whole[usize::from(channel.first)][channel.width.doublings()][usize::from(is_non_ht)] = Some(id),
            _ => drop(self.punctured.insert((channel, is_non_ht), id)),
        }
        id
    }

    #[cold]
    fn add_sharp(&mut self, unit: ResourceUnit) -> ShapeId {
        let first = usize::from(unit.channel.first);
        let family = self.sharp[first].iter().find(|(own, _)| own.channel == unit.channel).map(|&(_, id)| id);
        let id = self.push(unit.channel, Outline::Sharp(unit.slots), family);
        self.sharp[first].push((unit, id));
        id
    }

    fn push(&mut self, channel: OccupiedChannel, outline: Outline, family: Option<ShapeId>) -> ShapeId {
        let id = ShapeId(self.shapes.len() as u16);
        let shape = self.work_out(channel, outline, family.unwrap_or(id));
        self.shapes.push(shape);
        self.list_shares(id.0.into());
        id
    }

    fn work_out(&self, channel: OccupiedChannel, outline: Outline, family: ShapeId) -> Shape {
        let leaks = f64::from(self.has_leakage && matches!(outline, Outline::Masked { .. }));
        let is_non_ht = outline == Outline::Masked { is_non_ht: true };
        let (band, first) = self.number_of(channel.first.into());
        let centre_mhz = band.centre_mhz(first) + f64::from(channel.width.mhz()) / 2.0 - 10.0;
        let mut shape =
            Shape { channel, outline, family, shares: Vec::new(), below: [0.0; SUBCHANNELS], on: [[0.0; _]; 2] };
        for (subchannel, in_use) in self.channels[..SUBCHANNELS - 1].iter().enumerate() {
            let share = match *in_use {
                Some(_) if channel.contains(subchannel as u8) => 1.0,
                Some(_) if channel.range().contains(&subchannel) => leaks * mask::IN_A_HOLE.ratio(),
                Some((own, number)) if own == band => {
                    let offset_mhz = band.centre_mhz(number) - centre_mhz;
                    mask::overlap(channel.width, offset_mhz)
                        + leaks * mask::leakage(channel.width, offset_mhz, is_non_ht)
                }
                _ => 0.0,
            };
            if share > 0.0 {
                shape.shares.push((subchannel as u8, share));
            }
            (shape.on[0][subchannel], shape.on[1][subchannel]) =
                (share as f32, channel.contains(subchannel as u8).into());
            shape.below[subchannel + 1] = shape.below[subchannel] + share;
        }
        shape.shares.extend(self.has_total.then_some((ALL_SUBCHANNELS.first, shape.below[SUBCHANNELS - 1])));
        shape.shares.iter_mut().for_each(|(_, share)| *share = f64::from_bits(share.to_bits() | 1));
        shape
    }
}
