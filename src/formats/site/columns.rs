//! The usual names of columns.

use super::dialect::Dialect;
use crate::radio::Band;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Column {
    Name,
    X,
    Y,
    Floor,
    /// A floor plan or a building that is unrelated to the others.
    Map,
    Building,
    /// These two are of a row's position.
    Unit,
    Scale,
    Height,
    Band,
    /// A list may have one for each band.
    Channel(Option<Band>),
    Width(Option<Band>),
    Power(Option<Band>),
    Eirp(Option<Band>),
    Status,
    Bssid,
    Clients,
    Load,
    Locked,
    X1,
    Y1,
    X2,
    Y2,
    Loss,
    From,
    To,
    Rssi,
}

/// Each column's own name comes first.
const NAMES: [(Column, &[&str]); 27] = [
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
    (Column::Power(None), &["power", "txpower", "transmitpower", "txpwr"]),
    (Column::Eirp(None), &["eirp"]),
    (Column::Building, &["building", "buildingname"]),
    (Column::Unit, &["unit", "units"]),
    (Column::Scale, &["scale", "metersperpixel", "metresperpixel", "metersperunit", "metresperunit"]),
    (Column::Status, &["status"]),
    (Column::Bssid, &["bssid", "bssids"]),
    (Column::From, &["from", "fromap", "source", "transmitter"]),
    (Column::To, &["to", "toap", "listener", "receiver"]),
    (Column::Rssi, &["rssi", "rss", "signal"]),
    (Column::Clients, &["clients", "clientcount", "numclients", "stations", "users"]),
    (Column::Load, &["load", "traffic", "demand", "offeredload"]),
    (Column::Locked, &["locked", "lock", "fixed", "neighbour", "neighbor"]),
    (Column::X1, &["x1", "fromx", "xfrom", "startx", "xstart"]),
    (Column::Y1, &["y1", "fromy", "yfrom", "starty", "ystart"]),
    (Column::X2, &["x2", "tox", "xto", "endx", "xend"]),
    (Column::Y2, &["y2", "toy", "yto", "endy", "yend"]),
    (Column::Loss, &["loss", "attenuation", "wallloss"]),
];

/// These count only in a table that has no column of one of the names above.
const OTHER_NAMES: [(Column, &[&str]); 7] = [
    (Column::Floor, &["floorname", "levelname"]),
    (Column::Band, &["radio", "radiotype"]),
    (Column::Channel(None), &["currentchannel", "operatingchannel", "radiochannel"]),
    (Column::Width(None), &["channelbw", "channelbandwidth", "currentwidth"]),
    (Column::Power(None), &["pwr", "currentpower", "powerlevel", "txpowerlevel"]),
    (Column::Status, &["state", "operstate", "operstatus"]),
    (Column::Bssid, &["mac", "macaddress", "radiomac"]),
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
    /// Whether its name is among the [`OTHER_NAMES`].
    pub is_second_best: bool,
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
            Self::Eirp(_) => Some(Self::Eirp(band)),
            _ => None,
        }
    }

    /// Also says whether the name is second best.
    fn named(name: &str) -> Option<(Self, bool)> {
        let among =
            |all: &[(Self, &[&str])]| all.iter().find(|(_, names)| names.contains(&name)).map(|(column, _)| *column);
        among(&NAMES).map(|column| (column, false)).or_else(|| Some((among(&OTHER_NAMES)?, true)))
    }
}

/// Release 0.1 knew only those with a letter.
const BAND_MARKS: [(&str, Band); 10] = [
    ("24ghz", Band::Ghz2_4),
    ("5ghz", Band::Ghz5),
    ("6ghz", Band::Ghz6),
    ("24g", Band::Ghz2_4),
    ("2g", Band::Ghz2_4),
    ("5g", Band::Ghz5),
    ("6g", Band::Ghz6),
    ("24", Band::Ghz2_4),
    ("5", Band::Ghz5),
    ("6", Band::Ghz6),
];

impl Heading {
    pub fn read(text: &str, dialect: Dialect) -> Option<Self> {
        match dialect {
            Dialect::Current => Self::read_with(text, &BAND_MARKS),
            Dialect::Release0_1 => {
                let marks = Vec::from_iter(BAND_MARKS.into_iter().filter(|(mark, _)| mark.contains('g')));
                let own = Self::read_with(text, &marks).filter(|own| !own.is_second_best)?;
                match own.column {
                    Column::Building | Column::Unit | Column::Scale | Column::Status | Column::Bssid => None,
                    Column::Eirp(band) => Some(Self { column: Column::Power(band), ..own }),
                    _ => Some(own),
                }
            }
        }
    }

    fn read_with(text: &str, band_marks: &[(&str, Band)]) -> Option<Self> {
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
                let (column, is_second_best) = Column::named(rest)?;
                Some(Self { column: column.in_band(Some(band))?, unit: unit.to_owned(), is_second_best })
            };
            let own = || {
                let (column, is_second_best) = Column::named(&name)?;
                let is_angle = name.starts_with("l") && matches!(column, Column::X | Column::Y);
                Some(Self { column, unit: if is_angle { "degrees" } else { unit }.to_owned(), is_second_best })
            };
            band_marks.iter().find_map(of_band).or_else(own)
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
            assert_eq!(
                Heading::read(text, Dialect::Current),
                Some(Heading { column, unit: unit.to_owned(), is_second_best: false }),
                "{text}"
            );
        }
        assert_eq!(
            ["serial", "x_offset", "", "channel utilisation"].map(|text| Heading::read(text, Dialect::Current)),
            [None, None, None, None]
        );
    }
}
