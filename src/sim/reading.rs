//! What a paused run reports of a WLAN.

use crate::radio::Width;

/// How one WLAN has fared since the last reading, what its AP has measured, and how that is set now. Levels are those
/// at the AP's antenna.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The payload that its WLAN delivered, over the time.
    pub throughput_mbps: f64,
    /// The time that its nodes sent RTS and data, over the time.
    pub airtime: f64,
    /// Exchanges that ended, well or badly.
    pub attempts: u64,
    /// Those that got no answer.
    pub failures: u64,
    /// The mean delay of the packets delivered or, if there were none, the wait of the oldest so far.
    /// `None` under saturated traffic.
    pub delay_ms: Option<f64>,
    /// The packets of unsaturated flows that were dropped, and so have no part in that delay.
    pub dropped_packets: u64,
    /// The primary of its first link.
    pub channel: u8,
    /// The width of that link.
    pub width: Width,
    /// What it radiates, within its country's limit.
    pub tx_power_dbm: f64,
    /// `None` without spatial reuse.
    pub obss_pd_dbm: Option<f64>,
    /// The level of its farthest station, in a frame of 20 MHz.
    pub weakest_station_dbm: f64,
    /// Every channel of 20 MHz of that link's band, lowest first.
    pub channels: Vec<ChannelReading>,
    /// The AP's CCA threshold.
    pub cca_dbm: f64,
    /// The AP's contention window at stage 0.
    pub cw_min: u32,
    /// The AP's fixed MCS, or `None` under rate control.
    pub mcs: Option<u8>,
    /// The part of its airtime, attempts, failures and delay that the AP can know.
    pub at_ap: ApReading,
}

/// What an AP knows of its WLAN's exchanges. It leaves out the stations' queues, and their frames that did not reach it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ApReading {
    /// The time that it sent RTS and data, or received those from its stations, over the time.
    pub airtime: f64,
    /// Its own exchanges that ended, well or badly.
    pub attempts: u64,
    /// Those that got no answer.
    pub failures: u64,
    /// As [`Reading::delay_ms`], of the downlink alone.
    pub delay_ms: Option<f64>,
}

/// A channel of 20 MHz, as a scanning radio at the AP finds it. That looks every 2 ms, and is blind to a channel
/// while the AP sends there, or hears one of its stations there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChannelReading {
    /// Its number.
    pub channel: u8,
    /// Whether it is part of the AP's channel. An AP without a scanning radio knows only of these.
    pub is_own: bool,
    /// Of the looks that were not blind, if any, the share that found a PPDU at the CCA threshold or above.
    pub busy_share: Option<f64>,
    /// The level of the strongest such PPDU.
    pub strongest_dbm: Option<f64>,
}
