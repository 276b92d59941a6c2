//! Zip archives, which also hold `.xlsx` and `.npz` files.

use std::fmt::Display;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::stream::Guard;
use crate::{Notes, Parsed, Remark, listed, quoted};

pub struct Archive {
    zip: ZipArchive<Cursor<Vec<u8>>>,
    /// Its files, without folders and without what macOS adds.
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub struct Member {
    pub name: String,
    /// The unpacked size, as the archive states it.
    pub size: u64,
    place: usize,
}

pub fn is(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub fn damaged(error: impl Display) -> Remark {
    remark!("the zip archive is damaged, cut short or not read here ({error}); unpack it, or get it again")
}

impl Archive {
    pub fn open(bytes: Vec<u8>) -> Parsed<Self> {
        let (mut zip, mut members) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, Vec::new());
        for place in 0..zip.len() {
            let file = zip.by_index_raw(place).map_err(damaged)?;
            let name = file.name().map_err(damaged)?.replace('\\', "/");
            if !file.is_dir() && !name.starts_with("__MACOSX/") && !base(&name).starts_with('.') {
                members.push(Member { name, size: file.size(), place });
            }
        }
        Ok(Self { zip, members })
    }

    pub fn find(&self, name: &str) -> Option<Member> {
        self.members.iter().find(|member| member.name == name).cloned()
    }

    pub fn stream(&mut self, member: &Member) -> Parsed<impl Read> {
        self.zip.by_index(member.place).map_err(damaged)
    }

    pub fn read(&mut self, member: &Member, guard: Guard) -> Parsed<Vec<u8>> {
        guard.read(self.stream(member)?, Some(member.size), &damaged)
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.zip.into_inner().into_inner()
    }

    /// The file that is `wanted`, by its path or its name, or else the only one that is no README or licence.
    pub fn choose(&self, wanted: Option<&str>, notes: &mut Notes) -> Parsed<Member> {
        let is_meant = |member: &&Member| match wanted {
            Some(wanted) if self.find(wanted).is_some() => member.name == wanted,
            Some(wanted) => base(&member.name) == wanted,
            None => {
                let name = base(&member.name).to_lowercase();
                !["readme", "license", "licence", "copying"].iter().any(|word| name.starts_with(word))
            }
        };
        let names = |members: &[&Member]| listed(members.iter().map(|member| quoted(&member.name)));
        let (meant, others): (Vec<&Member>, Vec<&Member>) = self.members.iter().partition(is_meant);
        match (&meant[..], wanted) {
            ([member], _) => {
                notes.within(format!("zip, {}", quoted(&member.name)));
                (!others.is_empty()).then(|| notes.leave_out(names(&others)));
                Ok((*member).clone())
            }
            ([], Some(wanted)) => {
                Err(remark!("the archive has no file {}; set `member` to one of {}", quoted(wanted), names(&others)))
            }
            ([], None) => Err(remark!("the archive holds no data; check that it is the right one")),
            _ => Err(remark!("the archive holds {}; choose one with `member`", names(&meant))),
        }
    }
}

fn base(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
