//! What a station tells its AP of a queue, in every data frame and QoS null, where the AP may trigger it.

use crate::radio::Ticks;

/// A report counts in units of this.
const UNIT_BYTES: u32 = 256;
/// The greatest number of units, which stands for any longer queue.
const MOST_UNITS: u32 = 254;
/// More than any PPDU holds.
const ENDLESS_BYTES: u32 = 1 << 24;
/// After this, a queue that was empty may hold anything.
const LIFETIME: Ticks = Ticks::micros(20_000);

#[derive(Clone, Copy, Default)]
pub(crate) struct BufferReport {
    /// When the AP got it.
    pub at: Ticks,
    /// All packets that had ever been queued. The AP can tell from its own block acks how many of those are left.
    pub admitted: u64,
    /// The bytes of the queued MPDUs, those on the air included, as ns-3 counts them.
    pub coarse_bytes: u32,
}

impl BufferReport {
    #[inline]
    pub fn new(admitted: u64, queued_bytes: u64) -> Self {
        let units = queued_bytes.div_ceil(UNIT_BYTES.into()).min(MOST_UNITS.into()) as u32;
        Self {
            at: Ticks::ZERO,
            admitted,
            coarse_bytes: if units == MOST_UNITS { ENDLESS_BYTES } else { units * UNIT_BYTES },
        }
    }

    #[inline]
    pub fn is_recent(&self, now: Ticks) -> bool {
        now <= self.at + LIFETIME
    }
}
