//! A scene as an SVG picture.

use super::scale::shortened;
use super::scene::{Key, Label, Marker, Scene, Side, Swatch, Ticks, View, text_width};
use super::{Chart, Colour};
use crate::report::escape::escape;

const WIDTH: f32 = 760.0;
const MARGIN: f32 = 14.0;
const RIGHT: f32 = 34.0;
const WEAK: &str = "#5b6470";

struct Picture {
    body: String,
    /// The top left of the plot.
    origin: [f32; 2],
    view: View,
}

pub(super) fn draw(chart: &Chart, window: Option<[[f64; 2]; 2]>) -> String {
    // The labels at the left decide how wide the plot can be, so it is laid out twice.
    let mut view = View { size: [WIDTH - 100.0, chart.marks.height() * 1.2], window, draft: false };
    let draft = chart.scene(&view);
    let labels = draft.y.ticks_up(view.size[1]).iter().map(|(_, text)| text_width(text)).fold(0.0, f32::max);
    let left = MARGIN + labels + if draft.y.title.is_empty() { 8.0 } else { 28.0 };
    view.size[0] = WIDTH - left - RIGHT;
    let scene = chart.scene(&view);

    let mut picture = Picture { body: String::new(), origin: [left, 0.0], view };
    picture.origin[1] = picture.heading(chart, &scene);
    picture.axes(&scene);
    picture.marks(&scene);
    let height = (picture.origin[1] + view.size[1] + if scene.x.title.is_empty() { 30.0 } else { 48.0 }).ceil();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         role=\"img\" font-family=\"Ubuntu, 'Segoe UI', Helvetica, Arial, sans-serif\" font-size=\"12\">\n\
         <title>{}</title>\n<rect width=\"{WIDTH}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
        escape(&chart.title),
        picture.body
    )
}

/// Breaks text at spaces into lines that fit the picture.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(line) + text_width(word) < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

impl Picture {
    fn text(&mut self, [x, y]: [f32; 2], anchor: &str, fill: &str, more: &str, text: &str) {
        let (y, text) = (y + 4.0, escape(text));
        self.body +=
            &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{fill}\"{more}>{text}</text>\n");
    }

    fn rect(&mut self, [x, y]: [f32; 2], [width, height]: [f32; 2], paint: &str) {
        self.body +=
            &format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {paint}/>\n");
    }

    fn shape(&mut self, element: &str, points: impl IntoIterator<Item = [f32; 2]>, paint: &str) {
        let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.body += &format!("<{element} points=\"{}\" {paint}/>\n", points.join(" "));
    }

    fn marker(&mut self, [x, y]: [f32; 2], marker: Marker, radius: f32, colour: Colour) {
        let fill = colour.hex();
        if marker == Marker::Circle {
            self.body += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\"/>\n");
            return;
        }
        let paint = format!("fill=\"{fill}\" stroke=\"#fff\" stroke-width=\"1.5\" paint-order=\"stroke\"");
        for polygon in marker.polygons() {
            self.shape("polygon", polygon.into_iter().map(|[dx, dy]| [x + dx * radius, y + dy * radius]), &paint);
        }
    }

    /// From the middle of its left edge.
    fn swatch(&mut self, [x, y]: [f32; 2], key: &Key) {
        let width = key.width() / key.colours.len() as f32;
        for (index, &colour) in key.colours.iter().enumerate() {
            let (x, line) =
                (x + index as f32 * width, format!("fill=\"none\" stroke=\"{}\" stroke-width=\"1.5\"", colour.hex()));
            match key.swatch {
                Swatch::Fill => self.rect([x, y - 5.0], [width, 10.0], &format!("fill=\"{}\"", colour.hex())),
                Swatch::Outline => self.rect([x, y - 5.0], [width, 10.0], &line),
                Swatch::Dashes => {
                    self.shape("polyline", [[x, y], [x + width, y]], &(line + " stroke-dasharray=\"4 2\""))
                }
                Swatch::Marker(marker) => self.marker([x + width / 2.0, y], marker, 4.5, colour),
            }
        }
    }

    /// Returns where the plot may start.
    fn heading(&mut self, chart: &Chart, scene: &Scene) -> f32 {
        let ink = Colour::Ink.hex();
        let mut y = 20.0;
        self.text([MARGIN, y], "start", &ink, " font-size=\"15\" font-weight=\"600\"", &shortened(&chart.title, 90));
        for line in wrapped(&chart.note) {
            y += 18.0;
            self.text([MARGIN, y], "start", WEAK, "", &line);
        }
        let mut x = WIDTH;
        for key in &scene.legend {
            let name = shortened(&key.name, 40);
            let width = text_width(&name) + key.width() + 18.0;
            if x + width > WIDTH - MARGIN {
                (x, y) = (MARGIN, y + 20.0);
            }
            self.swatch([x, y], key);
            self.text([x + key.width() + 5.0, y], "start", &ink, "", &name);
            x += width;
        }
        y + 18.0
    }

    fn axes(&mut self, scene: &Scene) {
        const GRID: &str = "fill=\"none\" stroke=\"#e3e6ea\"";
        let ([left, top], [width, height]) = (self.origin, self.view.size);
        let (across, up): (Ticks, Ticks) = (scene.x.ticks_across(width), scene.y.ticks_up(height));
        for (value, text) in across {
            let x = left + scene.on_screen([value, 0.0], &self.view)[0];
            if !scene.x.is_names() {
                self.shape("polyline", [[x, top], [x, top + height]], GRID);
            }
            self.text([x, top + height + 13.0], "middle", WEAK, "", &text);
        }
        for value in scene.grid_up(&up) {
            let y = top + scene.on_screen([0.0, value], &self.view)[1];
            self.shape("polyline", [[left, y], [left + width, y]], GRID);
        }
        for (value, text) in up {
            let y = top + scene.on_screen([0.0, value], &self.view)[1];

            self.text([left - 7.0, y], "end", WEAK, "", &text);
        }
        self.rect(self.origin, self.view.size, "fill=\"none\" stroke=\"#c5cbd3\"");
        let ink = Colour::Ink.hex();
        if !scene.x.title.is_empty() {
            self.text([left + width / 2.0, top + height + 32.0], "middle", &ink, "", &scene.x.title);
        }
        if !scene.y.title.is_empty() {
            let turned = " transform=\"rotate(-90)\"";
            self.text([-(top + height / 2.0), MARGIN + 5.0], "middle", &ink, turned, &scene.y.title);
        }
    }

    fn marks(&mut self, scene: &Scene) {
        let (view, [left, top]) = (self.view, self.origin);
        let [width, height] = view.size;
        let place = |point: [f64; 2]| scene.on_screen(point, &view);
        // An inner picture clips without an id, which could clash with another chart's on one page.
        self.body += &format!("<svg x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\">\n");
        for band in &scene.bands {
            let upper = band.points.iter().map(|&[x, _, high]| [x, high]);
            let outline = upper.chain(band.points.iter().rev().map(|&[x, low, _]| [x, low]));
            self.shape("polygon", outline.map(place), &format!("fill=\"{}\" fill-opacity=\"0.18\"", band.colour.hex()));
        }
        self.body += "<g shape-rendering=\"crispEdges\">\n";
        for block in &scene.blocks {
            let round = |point: [f32; 2]| point.map(|value| (value * 10.0).round() / 10.0);
            let [x, y] = round(place([block.x[0], block.y[1]]));
            let [right, bottom] = round(place([block.x[1], block.y[0]]));
            let size = [(right - x).max(1.0), (bottom - y).max(1.0)];
            let outline = if block.outlined { " stroke=\"#22272e\" stroke-width=\"2\"" } else { "" };
            self.rect([x, bottom - size[1]], size, &format!("fill=\"{}\"{outline}", block.colour.hex()));
        }
        self.body += "</g>\n";
        for path in &scene.paths {
            let dashes = path.dashes.map_or(String::new(), |[dash, gap]| format!(" stroke-dasharray=\"{dash} {gap}\""));
            let paint =
                format!("fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{dashes}", path.colour.hex(), path.width());
            self.shape("polyline", path.points.iter().copied().map(place), &paint);
        }
        for dot in &scene.dots {
            self.marker(place(dot.at), dot.marker, dot.radius, dot.colour);
        }
        let ink = Colour::Ink.hex();
        let on = |colour: Colour| if colour.is_light(false) { "#000" } else { "#fff" };
        for label in &scene.labels {
            let [x, y] = place(label.at);
            let (x, anchor, fill) = match label.side {
                Side::Left => (x - Label::GAP, "end", ink.as_str()),
                Side::Right => (x + Label::GAP, "start", ink.as_str()),
                Side::On(colour) => (x, "middle", on(colour)),
                Side::Inside(colour) => (x - Label::GAP, "end", on(colour)),
            };
            self.text([x, y], anchor, fill, "", &label.text);
        }
        self.body += "</svg>\n";
    }
}
