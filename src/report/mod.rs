//! Figures and the HTML page.

mod axis;
mod figures;
mod page;
mod picture;
mod render;
mod style;
mod text;

pub(crate) use figures::{deployment_map, figures, plan_map, timeline};
pub(crate) use page::{Page, Section};
pub(crate) use picture::Picture;
