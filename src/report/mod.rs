//! Figures and the HTML page.

mod axis;
mod figures;
mod layout;
mod page;
mod picture;
mod render;
mod section;
mod style;
mod text;

pub(crate) use figures::{MOST_FLOORS, deployment_map, deployment_maps, figures, floors, plan_map, timeline};
pub(crate) use page::{Figure, POLICIES, Page};
pub(crate) use picture::Picture;
pub(crate) use section::Section;
