//! The files of `golden/`, compiled in.

pub(super) struct Files {
    pub name: &'static str,
    files: &'static [(&'static str, &'static str)],
}

impl Files {
    pub fn get(&self, file: &str) -> Option<&'static str> {
        self.files.iter().find(|(name, _)| *name == file).map(|(_, text)| *text)
    }
}

macro_rules! paper {
    ($name:literal: $($file:literal),*) => {
        Files {
            name: $name,
            files: &[$(($file, include_str!(concat!("../../../golden/", $name, "/", $file)))),*],
        }
    };
}

pub(super) const PAPERS: &[Files] = &[
    paper!("ops": "paper.toml", "table1.csv", "table2.csv", "table3.csv",
        "table4.csv", "table5.csv", "table6.csv"),
    paper!("mpls": "paper.toml", "table1.csv", "table2.csv", "table3.csv",
        "table4.csv", "table5.csv", "table6.csv"),
    paper!("pon": "paper.toml"),
    paper!("survivability": "paper.toml"),
    paper!("ngreen": "paper.toml", "table1.csv"),
];
