//! Time, power and position as types of their own.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};
use std::time::Duration;

/// An instant or a span of simulated time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Micros(pub u64);

impl Micros {
    pub const ZERO: Self = Self(0);
    pub const NEVER: Self = Self(u64::MAX);

    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * 1e6).round() as u64)
    }

    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// The time from `earlier` to this instant, or zero if `earlier` is later.
    pub fn since(self, earlier: Self) -> Self {
        Self(self.0.saturating_sub(earlier.0))
    }
}

impl From<Micros> for Duration {
    fn from(time: Micros) -> Self {
        Self::from_micros(time.0)
    }
}

impl Mul<u32> for Micros {
    type Output = Self;
    fn mul(self, times: u32) -> Self {
        Self(self.0 * u64::from(times))
    }
}

/// An instant or a span in tenths of a microsecond, of which every duration in the standard is a whole number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticks(pub u64);

impl Ticks {
    pub const ZERO: Self = Self(0);
    /// Later than any run ends, and yet safe to add to.
    pub const NEVER: Self = Self(1 << 48);

    pub const fn micros(micros: u64) -> Self {
        Self(10 * micros)
    }

    pub fn as_micros(self) -> f64 {
        self.0 as f64 / 10.0
    }

    /// Rounded down, and no later than [`Self::NEVER`].
    pub fn within(time: Duration) -> Self {
        Self((time.as_nanos() / 100).min(Self::NEVER.0.into()) as u64)
    }

    /// Rounded down.
    pub fn whole_micros(self) -> Micros {
        Micros(self.0 / 10)
    }

    /// The time from `earlier` to this instant, or zero if `earlier` is later.
    pub fn since(self, earlier: Self) -> Self {
        Self(self.0.saturating_sub(earlier.0))
    }
}

impl From<Micros> for Ticks {
    fn from(Micros(micros): Micros) -> Self {
        Self(micros.saturating_mul(10)).min(Self::NEVER)
    }
}

impl From<Ticks> for Duration {
    #[inline]
    fn from(time: Ticks) -> Self {
        Self::from_nanos(100 * time.0)
    }
}

impl Mul<u32> for Ticks {
    type Output = Self;
    fn mul(self, times: u32) -> Self {
        Self(self.0 * u64::from(times))
    }
}

/// A ratio of powers.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Db(pub f64);

impl Db {
    pub fn of(ratio: f64) -> Self {
        Self(10.0 * ratio.log10())
    }

    pub fn ratio(self) -> f64 {
        10f64.powf(self.0 / 10.0)
    }
}

/// A power on the logarithmic scale. Powers add only as [`Milliwatts`].
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Dbm(pub f64);

impl Dbm {
    pub fn milliwatts(self) -> Milliwatts {
        Milliwatts(Db(self.0).ratio())
    }
}

impl Add<Db> for Dbm {
    type Output = Self;
    fn add(self, gain: Db) -> Self {
        Self(self.0 + gain.0)
    }
}

/// A power on the linear scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Milliwatts(pub f64);

impl Mul<f64> for Milliwatts {
    type Output = Self;
    fn mul(self, ratio: f64) -> Self {
        Self(self.0 * ratio)
    }
}

macro_rules! additive {
    ($($unit:ident),*) => {$(
        impl Add for $unit {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }
        impl Sub for $unit {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }
        impl AddAssign for $unit {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }
        impl Sum for $unit {
            fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
                parts.fold(Self::default(), Add::add)
            }
        }
    )*};
}
additive!(Micros, Ticks, Milliwatts);

/// A place, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    /// Metres east.
    pub x_m: f64,
    /// Metres north.
    pub y_m: f64,
    /// Metres up.
    pub z_m: f64,
}

impl Position {
    /// A place on the ground.
    pub fn new(x_m: f64, y_m: f64) -> Self {
        Self { x_m, y_m, z_m: 0.0 }
    }

    pub(crate) fn coordinates(self) -> [f64; 3] {
        [self.x_m, self.y_m, self.z_m]
    }

    pub(crate) fn distance_m(self, other: Self) -> f64 {
        let (x, y, z) = (self.x_m - other.x_m, self.y_m - other.y_m, self.z_m - other.z_m);
        (x * x + y * y + z * z).sqrt()
    }
}
