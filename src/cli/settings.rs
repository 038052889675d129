//! `bondlab settings`: the reference, made from the tables that the readers use.

use crate::formats::document::literal;
use crate::plan::{CLASS_KEYS, Head, Metric, POLICY_KEYS, Quantity, Shape};
use crate::report::POLICIES;
use crate::scenario::settings::{Field, Grain, NetworkSettings, NodeSettings, Reach, Setting, WlanSettings};

/// Markdown. `docs/settings.md` is this text, and a test keeps it so.
pub(super) fn reference() -> String {
    let choices = POLICY_KEYS.iter().map(|(key, default, doc)| format!("| `{key}` | `{default}` | {doc} |\n"));
    let metrics = Metric::all().map(|metric| format!("| `{}` | {} |\n", metric.key(), metric.doc()));
    [
        "# Settings\n\nThis is the output of `bondlab settings`. A name is the same in scenario files, manifests, `--set`\n\
         and result columns. All but those of an experiment can be swept. A setting that is marked for one set of\n\
         rules is an error under the other, unless it is at its default. An AP or a station may have its own value of one\n\
         that is marked *by node*, and a station or a flow of one that is marked *by flow*.\n"
            .to_owned(),
        table("A whole scenario", NetworkSettings::FIELDS),
        table("A WLAN, or all of them", WlanSettings::FIELDS),
        table("An AP or station, or all of them", NodeSettings::FIELDS),
        table("A generated deployment", Shape::FIELDS),
        format!("\n## Policies and engines\n\n{POLICIES}\n\n| Key | Default | Meaning |\n| --- | --- | --- |\n{}", String::from_iter(choices)),
        format!(
            "\n## A class\n\nA [class](classes.md) takes these keys, and every setting that its members can have of their own.\n\n| Key | Meaning |\n| --- | --- |\n{}",
            String::from_iter(CLASS_KEYS.map(|(key, doc)| format!("| `{key}` | {doc} |\n")))
        ),
        table("An experiment", Head::FIELDS),
        format!("\n## Metrics of a run\n\n| Key | Meaning |\n| --- | --- |\n{}", String::from_iter(metrics)),
        format!(
            "\n## Metrics of a class\n\nPut a [class](classes.md#metrics) before the key, as in `headset.mean_delay_ms`. Alone, a key is of all WLANs.\n\n| Key | Meaning |\n| --- | --- |\n{}",
            String::from_iter(Quantity::ALL.map(|(key, .., doc)| format!("| `{key}` | {doc} |\n")))
        ),
    ]
    .concat()
}

fn table<G: Default>(title: &str, fields: &[Field<G>]) -> String {
    let row = |field: &Field<G>| {
        let rules = match Setting::find(field.key).map(Setting::reach) {
            Some(Reach::Paper) => "*Paper.* ",
            Some(Reach::Standard) => "*Standard.* ",
            _ => "",
        };
        let owners = match Setting::find(field.key)
            .filter(|_| WlanSettings::FIELDS.iter().any(|own| own.key == field.key))
            .map(Setting::grain)
        {
            Some(Grain::Node) => "*By node.* ",
            Some(Grain::Flow) => "*By flow.* ",
            _ => "",
        };
        format!(
            "| `{}` | `{}` | {} | {rules}{owners}{} |\n",
            field.key,
            literal(&(field.get)(&G::default())),
            (field.accepts)(),
            field.doc()
        )
    };
    format!(
        "\n## {title}\n\n| Key | Default | Takes | Meaning |\n| --- | --- | --- | --- |\n{}",
        fields.iter().map(row).collect::<String>()
    )
}
