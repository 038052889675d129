//! Plain values that every layer speaks of: channels, PPDUs, sequence numbers and durations. Nothing here has state.

mod ids;
mod ppdu;
mod resource_unit;
pub(crate) mod seq_set;
mod subchannels;
pub(crate) mod timing;

pub(crate) use ids::{FlowId, Ids, RadioId};
pub(crate) use ppdu::{AirShare, Modulation, PairRole, Ppdu, Sharing, TxVector, User};
pub(crate) use resource_unit::{ResourceUnit, Slots};
pub(crate) use seq_set::SeqSet;
pub(crate) use subchannels::{OccupiedChannel, OperatingChannel, SUBCHANNELS, Subchannel, Subchannels, subchannel};
