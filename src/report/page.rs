//! `report.html`: one page that needs no network and no other file.

use base64::Engine;
use minijinja::{AutoEscape, Environment};
use serde::Serialize;

use super::{Picture, Section};
use crate::error::{Error, Result};

/// What the policies' short names stand for.
pub(crate) const POLICIES: &str = "The bonding policies are OP (only-primary), SCB (static channel bonding), \
                                   AM (always-max) and PU (probabilistic uniform).";

#[derive(Default, Serialize)]
pub(crate) struct Page {
    pub name: String,
    pub subtitle: String,
    pub paragraphs: Vec<String>,
    pub has_custom_policy: bool,
    pub caveats_title: &'static str,
    pub caveats: Vec<String>,
    pub figures: Vec<Figure>,
    pub sections: Vec<Section>,
    pub sections_before_figures: usize,
    /// That of an experiment.
    pub manifest: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Figure {
    name: String,
    caption: String,
    base64: String,
    /// In CSS pixels.
    width: u32,
    /// The same figure laid out for a phone, if it can be.
    narrow_base64: Option<String>,
}

impl Figure {
    pub fn new(picture: &Picture, svg: &str) -> Result<Self> {
        let encode = |svg: &str| base64::engine::general_purpose::STANDARD.encode(svg);
        Ok(Self {
            name: picture.name.clone(),
            caption: picture.caption.clone(),
            base64: encode(svg),
            width: picture.width() as u32,
            narrow_base64: picture.narrow_svg()?.as_deref().map(encode),
        })
    }
}

impl Page {
    /// Every value is escaped on its way in.
    pub fn html(&self) -> Result<String> {
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        let html = environment.render_str(include_str!("page.html"), self);
        html.map_err(|cause| Error::failure(format!("cannot make the report: {cause}")))
    }
}
