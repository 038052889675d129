//! The frames of a run as a packet capture: a record for each MPDU, as it was sent, with a radiotap header.

mod mac;
mod radiotap;
mod trigger;

use std::time::Duration;

use pcap_file::pcap::{PcapHeader, PcapPacket, PcapTsResolution, PcapWriter};
use pcap_file::{DataLink, Endianness};

use crate::radio::Ticks;
use crate::scenario::Scenario;
use crate::sim::trace::{Kind, Traced};

/// A capture ends with the PPDU that takes it past this.
const MOST_BYTES: usize = 200_000_000;
/// About as many of the shortest fill that.
pub(crate) const MOST_CAPTURED_MPDUS: usize = 2_000_000;

/// The file, and the start of the first PPDU that it had no room for. The frames must be in the order of their starts.
pub(crate) fn pcap(scenario: &Scenario, frames: &[Traced]) -> (Vec<u8>, Option<Ticks>) {
    const WRITES: &str = "a vector takes any record that is within the snap length";
    let header = PcapHeader {
        snaplen: 1 << 18,
        datalink: DataLink::IEEE802_11_RADIOTAP,
        ts_resolution: PcapTsResolution::NanoSecond,
        endianness: Endianness::Little,
        ..PcapHeader::default()
    };
    let (mut writer, mut written) = (PcapWriter::with_header(Vec::new(), header).expect(WRITES), 0);
    for (frame, number) in frames.iter().filter(|frame| frame.kind != Kind::Npca).zip(0..) {
        let Some(capture) = frame.capture.as_deref().filter(|_| written < MOST_BYTES) else {
            return (writer.into_inner(), Some(frame.starts_at));
        };
        let mpdus = mac::mpdus(frame, capture, &scenario.wlans[frame.wlan].name);
        let at = Duration::from_nanos(frame.starts_at.0 * 1_000 / Ticks::micros(1).0);
        for (index, mpdu) in mpdus.iter().enumerate() {
            let part = radiotap::Part { ppdu: number, is_last: index + 1 == mpdus.len() };
            let record = [&radiotap::header(frame, capture, part)[..], mpdu].concat();
            let packet = PcapPacket::new(at, record.len() as u32, &record).expect(WRITES);
            written += writer.write_packet(&packet).expect(WRITES);
        }
    }
    (writer.into_inner(), None)
}

/// Appends numbers as both radiotap and 802.11 want them: little-endian.
trait Put {
    fn put16(&mut self, number: u16);
    fn put32(&mut self, number: u32);
}

impl Put for Vec<u8> {
    fn put16(&mut self, number: u16) {
        self.extend(number.to_le_bytes());
    }

    fn put32(&mut self, number: u32) {
        self.extend(number.to_le_bytes());
    }
}

/// How often 20 MHz is doubled in a PPDU's width, holes included.
fn doublings(frame: &Traced) -> u32 {
    frame.unit().map_or(frame.channels.len().ilog2(), |unit| unit.width.doublings() as u32)
}
