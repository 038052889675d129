//! `report.html`: one page that needs no network and no other file.

use base64::Engine;
use minijinja::{AutoEscape, Environment};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::tables::{DataFrame, is_text, shown};

/// A longer table is cut here; its file has the rest.
const MOST_ROWS: usize = 500;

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
    /// That of an experiment.
    pub manifest: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Figure {
    name: String,
    caption: String,
    base64: String,
}

/// A table with a heading and an explanation.
#[derive(Clone, Serialize)]
pub(crate) struct Section {
    title: String,
    text: String,
    columns: Vec<(String, bool)>,
    /// Each cell's text, and whether it is a number.
    rows: Vec<Vec<(String, bool)>>,
    rows_left_out: usize,
}

impl Section {
    pub fn new(title: &str, text: &str, table: &DataFrame) -> Self {
        let head = table.head(Some(MOST_ROWS));
        let columns: Vec<_> = head.columns().iter().map(|column| (shown(column), !is_text(column))).collect();
        let cells = |row: usize| columns.iter().map(|(texts, is_number)| (texts[row].clone(), *is_number)).collect();
        Self {
            title: title.to_owned(),
            text: text.to_owned(),
            columns: head.columns().iter().map(|column| (column.name().to_string(), !is_text(column))).collect(),
            rows: (0..head.height()).map(cells).collect(),
            rows_left_out: table.height() - head.height(),
        }
    }
}

impl Page {
    pub fn add_figure(&mut self, picture: &super::Picture, svg: &str) {
        let base64 = base64::engine::general_purpose::STANDARD.encode(svg);
        self.figures.push(Figure { name: picture.name.clone(), caption: picture.caption.clone(), base64 });
    }

    /// Every value is escaped on its way in.
    pub fn html(&self) -> Result<String> {
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        let html = environment.render_str(include_str!("page.html"), self);
        html.map_err(|cause| Error::failure(format!("cannot make the report: {cause}")))
    }
}
