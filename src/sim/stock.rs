//! What a run tells of the time before its end. An experiment judges from this whether its runs are long enough.

/// What a run is asked for. Asking changes nothing in it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Stocktaking {
    #[default]
    None,
    /// The outcome of the first half of the measured time.
    Halfway,
    /// A [`Stock`] at the end of each of so many equal parts of that time.
    Series(u32),
}

/// The state of a whole network at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stock {
    /// Since the warm-up.
    pub delivered_bits: u64,
    /// In the queues of unsaturated flows.
    pub queued_packets: u64,
}

impl std::iter::Sum for Stock {
    fn sum<I: Iterator<Item = Self>>(stocks: I) -> Self {
        stocks.fold(Self { delivered_bits: 0, queued_packets: 0 }, |sum, next| Self {
            delivered_bits: sum.delivered_bits + next.delivered_bits,
            queued_packets: sum.queued_packets + next.queued_packets,
        })
    }
}
