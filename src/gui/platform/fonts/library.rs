//! Finding installed fonts that have given letters.

use std::collections::BTreeSet;

use fontdb::{Database, FaceInfo, ID, Stretch, Style, Weight};
use skrifa::{FontRef, MetadataProvider};

/// Of all fonts that are loaded. One for Chinese has about 20 MB.
const MAX_BYTES: usize = 128 << 20;

/// The beginnings of the names of families that suit an interface, best first: those of Windows, macOS and Linux.
const PREFERRED: [&str; 13] = [
    "Segoe UI",
    "Microsoft YaHei",
    "Nirmala UI",
    "Malgun Gothic",
    "PingFang SC",
    "Hiragino Sans GB",
    "Geeza Pro",
    "Kohinoor",
    "Noto Sans Arabic UI",
    "Noto Sans Devanagari UI",
    "Noto Sans CJK SC",
    "Noto Sans",
    "DejaVu Sans",
];

/// A font that has been read. It stays in memory, where the window and the exports share it.
#[derive(Clone)]
pub(super) struct Face {
    pub name: String,
    bytes: &'static [u8],
    index: u32,
}

impl Face {
    pub(super) fn data(&self) -> egui::FontData {
        egui::FontData { index: self.index, ..egui::FontData::from_static(self.bytes) }
    }
}

/// Whether a font can draw a letter. Fonts of bitmaps cannot, and nor can a damaged one.
pub(super) fn has_outline(bytes: &[u8], index: u32) -> impl Fn(char) -> bool {
    let tables = FontRef::from_index(bytes, index).ok().map(|font| (font.charmap(), font.outline_glyphs()));
    move |letter| tables.as_ref().and_then(|(glyphs, outlines)| outlines.get(glyphs.map(letter)?)).is_some()
}

pub(super) struct Library {
    database: Database,
    /// The best first.
    unread: Vec<ID>,
    read: Vec<Face>,
    /// Letters that no font has.
    missing: BTreeSet<char>,
}

/// Lower is better.
fn rank(face: &FaceInfo) -> impl Ord + use<> {
    let family = face.families.first().map_or("", |it| &it.0);
    let preference = PREFERRED.iter().position(|it| family.starts_with(it)).unwrap_or(PREFERRED.len());
    let is_unusual = face.style != Style::Normal || face.stretch != Stretch::Normal || face.monospaced;
    (is_unusual, face.weight.0.abs_diff(Weight::NORMAL.0), preference, face.post_script_name.clone())
}

impl Library {
    pub(super) fn of_system() -> Self {
        let mut database = Database::new();
        database.load_system_fonts();
        Self::new(database)
    }

    #[cfg(test)]
    pub(super) fn of_folder(folder: impl AsRef<std::path::Path>) -> Self {
        let mut database = Database::new();
        database.load_fonts_dir(folder);
        Self::new(database)
    }

    fn new(database: Database) -> Self {
        // The LastResort font of macOS has a box for every letter.
        let mut faces: Vec<_> = database.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
        faces.sort_by_cached_key(|face| rank(face));
        let unread = faces.iter().map(|face| face.id).collect();
        Self { database, unread, read: Vec::new(), missing: BTreeSet::new() }
    }

    /// Fonts that together have as many of `letters` as can be found.
    pub(super) fn covering(&mut self, mut letters: Vec<char>) -> Vec<Face> {
        letters.retain(|letter| !self.missing.contains(letter));
        let mut found = self.read.clone();
        found.retain(|face| remove_covered(&mut letters, face.bytes, face.index));

        let mut free = MAX_BYTES.saturating_sub(self.read.iter().map(|face| face.bytes.len()).sum());
        self.unread.retain(|&id| {
            let Some(info) = self.database.face(id).filter(|_| !letters.is_empty()) else { return true };
            let read_if_needed = |bytes: &[u8], index| {
                let is_needed = bytes.len() <= free && remove_covered(&mut letters, bytes, index);
                is_needed.then(|| Face { name: info.post_script_name.clone(), bytes: bytes.to_vec().leak(), index })
            };
            let Some(face) = self.database.with_face_data(id, read_if_needed).flatten() else { return true };
            free -= face.bytes.len();
            found.push(face.clone());
            self.read.push(face);
            false
        });
        self.missing.extend(letters);
        found
    }
}

/// Removes the letters that a font has, and says whether there were any.
fn remove_covered(letters: &mut Vec<char>, bytes: &[u8], index: u32) -> bool {
    let (count, has) = (letters.len(), has_outline(bytes, index));
    letters.retain(|&letter| !has(letter));
    letters.len() < count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_regular_face_is_read_once_and_a_damaged_font_is_passed_over() {
        let folder = tempfile::tempdir().unwrap();
        let [regular, bold] =
            ["Regular", "SemiBold"].map(|weight| std::fs::read(format!("assets/fonts/Inter-{weight}.otf")).unwrap());
        for (name, bytes) in [("a.otf", &bold[..]), ("b.otf", &regular[..20_000]), ("c.otf", &regular)] {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        let mut library = Library::of_folder(folder.path());
        let [first, second] = [vec!['ж', '中'], vec!['λ']].map(|letters| library.covering(letters));
        assert_eq!((first.len(), second.len(), first[0].bytes.len()), (1, 1, regular.len()));
        assert!(std::ptr::eq(first[0].bytes, second[0].bytes));
        assert!(library.covering(vec!['中']).is_empty());
    }
}
