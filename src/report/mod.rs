//! Figures, the HTML page, and packet captures.

mod axis;
mod figures;
mod layout;
mod page;
mod pcap;
mod picture;
mod render;
mod section;
mod style;
mod text;

pub(crate) use figures::{
    MOST_FLOORS, coverage_map, deployment_map, deployment_maps, figures, floors, plan_map, timeline,
};
pub(crate) use page::{Figure, POLICIES, Page};
pub(crate) use pcap::{MOST_CAPTURED_MPDUS, pcap};
pub(crate) use picture::Picture;
pub(crate) use section::Section;
