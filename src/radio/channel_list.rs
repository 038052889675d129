//! Channel numbers as a user lists them: `36-64,149`.

use std::fmt;

/// Every number of a range is in it, whether or not a band has that channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ChannelList([u64; 4]);

impl ChannelList {
    pub fn parse(text: &str) -> Option<Self> {
        let mut list = Self::default();
        for part in text.split(',') {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let (first, last): (u8, u8) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
            if first > last {
                return None;
            }
            (first..=last).for_each(|number| list.0[usize::from(number / 64)] |= 1 << (number % 64));
        }
        Some(list)
    }

    pub fn contains(self, number: u8) -> bool {
        self.0[usize::from(number / 64)] >> (number % 64) & 1 == 1
    }

    /// The first and last number of each unbroken run.
    pub fn runs(self) -> Vec<[u8; 2]> {
        let numbers: Vec<_> = (0..=u8::MAX).filter(|&number| self.contains(number)).collect();
        numbers.chunk_by(|a, b| b - a == 1).map(|run| [run[0], run[run.len() - 1]]).collect()
    }
}

impl fmt::Display for ChannelList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = |[first, last]: [u8; 2]| if first == last { first.to_string() } else { format!("{first}-{last}") };
        f.write_str(&self.runs().into_iter().map(run).collect::<Vec<_>>().join(","))
    }
}
