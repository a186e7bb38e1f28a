//! A chart or a table as a file, or in the dock.

use super::published;
use egui::Ui;
use resvg::{tiny_skia, usvg};

use crate::gui::state::request::Request;
use crate::gui::state::session::Session;
use crate::gui::widgets::theme::{self, icon};
use crate::report::chart::Chart;
use crate::report::table::slug;

/// The longest side of a PNG picture, in pixels.
const MAX_PIXELS: f32 = 8192.0;

pub(super) fn menu(ui: &mut Ui, id: egui::Id, chart: &Chart, window: Option<[[f64; 2]; 2]>, session: &mut Session) {
    let button = theme::icon_button(ui, icon::DOWNLOAD_SIMPLE, &format!("Export {}", chart.title));
    let mut edits_figures = false;
    egui::Popup::menu(&button).show(|ui| {
        let (name, chart) = (slug(&chart.title, "-"), chart.clone());
        let [svg, png, csv] =
            ["Save as SVG…", "Save as PNG…", "Save data as CSV…"].map(|text| ui.button(text).clicked());
        if chart.key.is_some() {
            ui.separator();
            edits_figures = ui.button("Published figures…").clicked();
        }
        if svg {
            session.request(Request::save_with(format!("{name}.svg"), move || Ok(chart.to_svg_of(window).into())));
        } else if png {
            session.request(Request::save_with(format!("{name}.png"), move || svg_to_png(&chart.to_svg_of(window))));
        } else if csv {
            session.request(Request::save_csv(chart.table()));
        }
    });
    published::dialog(ui, id, chart, edits_figures, session);
}

/// For what is in the catalogue.
pub(crate) fn dock_button(ui: &mut Ui, key: Option<&str>, title: &str, session: &mut Session) {
    let label = format!("Dock {title} under the drawing");
    if let Some(key) = key.filter(|_| theme::icon_button(ui, icon::SQUARE_HALF_BOTTOM, &label).clicked()) {
        session.request(Request::Dock(key.into(), None));
    }
}

/// The fonts of a picture, first choice first: the built-in ones, and then the system's for letters that those lack.
struct Fonts(Vec<usvg::FontData>);

impl Fonts {
    fn for_text(text: &str) -> Self {
        let fonts = egui::FontDefinitions::default();
        let names =
            [egui::FontFamily::Proportional, egui::FontFamily::Monospace].map(|family| &fonts.families[&family]);
        let faces = names.into_iter().flatten().filter_map(|name| fonts.font_data.get(name));
        let faces = faces.map(|face| egui::FontData::clone(face));
        #[cfg(not(target_arch = "wasm32"))]
        let faces = faces.chain(crate::gui::platform::fonts::fallbacks(&fonts, text));
        #[cfg(target_arch = "wasm32")]
        let _ = text;
        Self(faces.map(|face| usvg::FontData::new(face.font, face.index)).collect())
    }
}

impl usvg::FontResolver for Fonts {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &usvg::Font, used: &[usvg::FontKey]) -> Option<usvg::FontKey> {
        (0..self.0.len() as u64).map(usvg::FontKey).find(|key| !used.contains(key))
    }

    fn load(&self, key: usvg::FontKey) -> Option<usvg::FontData> {
        self.0.get(key.0 as usize).cloned()
    }
}

/// Draws an SVG picture on white, at twice its size unless that would be huge.
pub(crate) fn svg_to_png(svg: &str) -> Result<Vec<u8>, String> {
    let fonts = Fonts::for_text(svg);
    let resolvers = usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers)
        .map_err(|error| format!("cannot draw the picture: {error}"))?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = (MAX_PIXELS / width.max(height)).min(2.0);
    let mut pixels = tiny_skia::Pixmap::new((width * scale).ceil() as u32, (height * scale).ceil() as u32)
        .ok_or("cannot draw the picture: it is empty")?;
    pixels.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().map_err(|error| format!("cannot write the picture: {error}"))
}
