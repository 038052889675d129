//! The usual names of columns.

use crate::radio::Band;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Column {
    Name,
    X,
    Y,
    Floor,
    /// A floor plan or a building that is unrelated to the others.
    Map,
    Height,
    Band,
    /// A list may have one for each band.
    Channel(Option<Band>),
    Width(Option<Band>),
    Power(Option<Band>),
    Clients,
    Load,
    Locked,
    X1,
    Y1,
    X2,
    Y2,
    Loss,
}

/// Each column's own name comes first.
const NAMES: [(Column, &[&str]); 18] = [
    (Column::Name, &["name", "ap", "apname", "accesspoint", "accesspointname", "hostname", "devicename", "label"]),
    (
        Column::X,
        &[
            "x",
            "posx",
            "xpos",
            "positionx",
            "xposition",
            "mapx",
            "coordx",
            "xcoord",
            "xcoordinate",
            "easting",
            "lon",
            "lng",
            "long",
            "longitude",
        ],
    ),
    (
        Column::Y,
        &[
            "y",
            "posy",
            "ypos",
            "positiony",
            "yposition",
            "mapy",
            "coordy",
            "ycoord",
            "ycoordinate",
            "northing",
            "lat",
            "latitude",
        ],
    ),
    (Column::Floor, &["floor", "level", "storey", "story", "floorid", "floornumber", "floorno"]),
    (Column::Map, &["map", "mapid", "mapname", "floorplan", "floorplanname"]),
    (Column::Height, &["height", "z", "mountheight", "mountingheight", "apheight"]),
    (Column::Band, &["band", "frequencyband", "radioband"]),
    (Column::Channel(None), &["channel", "chan", "ch", "primary", "primarychannel", "channelnumber"]),
    (Column::Width(None), &["width", "channelwidth", "chanwidth", "chwidth", "bandwidth", "bw", "htmode"]),
    (Column::Power(None), &["power", "txpower", "transmitpower", "txpwr", "eirp"]),
    (Column::Clients, &["clients", "clientcount", "numclients", "stations", "users"]),
    (Column::Load, &["load", "traffic", "demand", "offeredload"]),
    (Column::Locked, &["locked", "lock", "fixed", "neighbour", "neighbor"]),
    (Column::X1, &["x1", "fromx", "xfrom", "startx", "xstart"]),
    (Column::Y1, &["y1", "fromy", "yfrom", "starty", "ystart"]),
    (Column::X2, &["x2", "tox", "xto", "endx", "xend"]),
    (Column::Y2, &["y2", "toy", "yto", "endy", "yend"]),
    (Column::Loss, &["loss", "attenuation", "wallloss"]),
];

/// What may end a name with no brackets around it, as in `x_m`.
const UNITS: [&str; 24] = [
    "m",
    "metres",
    "meters",
    "cm",
    "mm",
    "ft",
    "feet",
    "in",
    "px",
    "pixels",
    "%",
    "pct",
    "percent",
    "mhz",
    "ghz",
    "dbm",
    "mw",
    "db",
    "mbps",
    "mb s",
    "kbps",
    "gbps",
    "pps",
    "packets per s",
];

/// A column that is known, with its unit in lower case, which may be empty.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Heading {
    pub column: Column,
    pub unit: String,
}

impl Column {
    pub fn name(self) -> &'static str {
        let plain = self.in_band(None).unwrap_or(self);
        NAMES.iter().find(|(column, _)| *column == plain).map_or("", |(_, names)| names[0])
    }

    /// `None` if it is not a column that a band has its own of.
    pub fn in_band(self, band: Option<Band>) -> Option<Self> {
        match self {
            Self::Channel(_) => Some(Self::Channel(band)),
            Self::Width(_) => Some(Self::Width(band)),
            Self::Power(_) => Some(Self::Power(band)),
            _ => None,
        }
    }

    fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, names)| names.contains(&name)).map(|(column, _)| *column)
    }
}

const BAND_MARKS: [(&str, Band); 7] = [
    ("24ghz", Band::Ghz2_4),
    ("5ghz", Band::Ghz5),
    ("6ghz", Band::Ghz6),
    ("24g", Band::Ghz2_4),
    ("2g", Band::Ghz2_4),
    ("5g", Band::Ghz5),
    ("6g", Band::Ghz6),
];

impl Heading {
    pub fn read(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let (name, bracketed) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let bracketed = bracketed.trim_end_matches([')', ']', ' ']).trim();
        let words = name.split(|c: char| !c.is_alphanumeric() && c != '%').filter(|word| !word.is_empty());
        let words: Vec<_> = words.collect();
        let plain = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "");
        (1..=words.len().min(8)).rev().find_map(|count| {
            let (name, ending) = (words[..count].concat(), words[count..].join(" "));
            let unit = if ending.is_empty() { bracketed } else { UNITS.into_iter().find(|unit| *unit == ending)? };
            let of_band = |&(mark, band): &(&str, Band)| {
                let rest = name.strip_prefix(mark).or(name.strip_suffix(mark));
                let (rest, unit) = if plain(unit) == mark { (&name[..], "") } else { (rest?, unit) };
                Some(Self { column: Column::named(rest)?.in_band(Some(band))?, unit: unit.to_owned() })
            };
            let is_angle = name.starts_with("l") && matches!(Column::named(&name), Some(Column::X | Column::Y));
            let own = || {
                Some(Self { column: Column::named(&name)?, unit: if is_angle { "degrees" } else { unit }.to_owned() })
            };
            BAND_MARKS.iter().find_map(of_band).or_else(own)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_known_in_its_usual_spellings() {
        for (text, column, unit) in [
            ("AP Name", Column::Name, ""),
            ("X (ft)", Column::X, "ft"),
            ("map_y", Column::Y, ""),
            ("y_m", Column::Y, "m"),
            ("Latitude", Column::Y, "degrees"),
            ("2.4Ghz_chan", Column::Channel(Some(Band::Ghz2_4)), ""),
            ("Channel (5 GHz)", Column::Channel(Some(Band::Ghz5)), ""),
            ("Tx-Power [mW]", Column::Power(None), "mw"),
            ("load_packets_per_s", Column::Load, "packets per s"),
        ] {
            assert_eq!(Heading::read(text), Some(Heading { column, unit: unit.to_owned() }), "{text}");
        }
        assert_eq!(["serial", "x_offset", "", "channel utilisation"].map(Heading::read), [None, None, None, None]);
    }
}
