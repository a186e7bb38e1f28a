//! One page that needs no other file, no script and no network.

use super::escape::escape;
use super::section::{Block, Figure, Section};
use super::table::Table;
use crate::model::units::thousands;

/// A longer table is cut, and says so.
const MAX_ROWS: usize = 200;

const STYLE: &str = "\
body{font:15px/1.5 system-ui,sans-serif;color:#22272e;background:#fff;max-width:62rem;margin:2rem auto;padding:0 1rem}\
h1{margin-bottom:.2rem}h2{margin-top:2.4rem;border-bottom:1px solid #d8dce2}h3{font-size:15px;margin-bottom:.4rem}\
nav a{color:#0072b2;margin-right:1rem;text-decoration:none;display:inline-block}\
.weak,dt,dd small{color:#5b6470}.alarming{color:#b34700}\
.warning{background:#fdf3dd;border-left:4px solid #e69f00;padding:.5rem .8rem}\
dl{display:flex;flex-wrap:wrap;gap:.6rem}dl div{border:1px solid #d8dce2;border-radius:6px;padding:.5rem .9rem;min-width:8rem}\
dt,dd small{font-size:13px;display:block}dd{margin:0;font-size:21px}\
figure{margin:1.2rem 0;break-inside:avoid}figure>svg{max-width:100%;height:auto}\
.table{overflow:auto;max-height:32rem}table{border-collapse:collapse;font-size:13px;font-variant-numeric:tabular-nums}\
th,td{padding:.2rem .6rem;text-align:left;border-bottom:1px solid #e8ebef}th{position:sticky;top:0;background:#f3f5f8}\
.n{text-align:right;white-space:nowrap}@media print{nav{display:none}.table{max-height:none}}";

/// A whole page. `lead` is a sentence under the title, and may be empty.
pub(crate) fn page(title: &str, lead: &str, sections: &[Section]) -> String {
    let (title, lead) = (escape(title), escape(lead));
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<p class=\"weak\">{lead}</p>\n<nav>"
    );
    for (index, section) in sections.iter().enumerate() {
        page += &format!("<a href=\"#section-{index}\">{}</a>", escape(&section.title));
    }
    page += "</nav>\n";
    for (index, section) in sections.iter().enumerate() {
        page += &format!("<h2 id=\"section-{index}\">{}</h2>\n", escape(&section.title));
        page.extend(section.blocks.iter().map(block));
    }
    page + concat!("<p class=\"weak\">Made by CloudSketch ", env!("CARGO_PKG_VERSION"), ".</p>\n</body>\n</html>\n")
}

fn block(block: &Block) -> String {
    match block {
        Block::Text(text) | Block::Moment(_, text) => format!("<p>{}</p>\n", escape(text)),
        Block::Warning(text) => format!("<p class=\"warning\">{}</p>\n", escape(text)),
        Block::Figures(figures) => format!("<dl>{}</dl>\n", figures.iter().map(figure).collect::<String>()),
        Block::Chart(chart) => format!("<figure>{}</figure>\n", chart.to_svg()),
        Block::Svg(svg) => format!("<figure>{svg}</figure>\n"),
        Block::Table(rows) => table(rows),
    }
}

fn figure(figure: &Figure) -> String {
    let class = if figure.alarming { " class=\"alarming\"" } else { "" };
    let [label, value, detail] = [&figure.label, &figure.value, &figure.detail].map(|text| escape(text));
    let baseline = figure.baseline_text().map(|text| format!("<small>{}</small>", escape(&text))).unwrap_or_default();
    format!("<div><dt>{label}</dt><dd{class}>{value}<small>{detail}</small>{baseline}</dd></div>")
}

fn table(table: &Table) -> String {
    let class = |is_text: bool| if is_text { "" } else { " class=\"n\"" };
    let mut html = format!("<h3>{}</h3>\n<div class=\"table\"><table>\n<tr>", escape(&table.title));
    for column in table.columns() {
        html +=
            &format!("<th{} title=\"{}\">{}</th>", class(column.is_text()), escape(column.help), escape(&column.label));
    }
    for row in 0..table.rows.min(MAX_ROWS) {
        html += "</tr>\n<tr>";
        for column in table.columns() {
            html += &format!("<td{}>{}</td>", class(column.is_text()), escape(&column.show(row)));
        }
    }
    html += "</tr>\n</table></div>\n";
    if table.rows > MAX_ROWS {
        let all = thousands(table.rows as u64);
        html += &format!("<p class=\"weak\">The first {MAX_ROWS} of {all} rows. A CSV export has them all.</p>\n");
    }
    html
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::chart::{Axis, Bars, Chart, Colour};

    #[test]
    fn markup_in_names_stays_text() {
        const NAME: &str = "<script>\"&";
        let bars = Bars::new(NAME, vec![NAME.into()], Axis::count(NAME)).series(NAME, Colour::MAIN, vec![1.0]);
        let chart = Chart::new(NAME, bars).note(NAME);
        let blocks = vec![
            Block::Text(NAME.into()),
            Block::Warning(NAME.into()),
            Block::Figures(vec![Figure::new(NAME, NAME).detail(NAME)]),
            Block::Table(chart.table()),
            Block::Chart(chart),
        ];
        let page = page(NAME, NAME, &[Section::new(NAME, blocks)]);
        assert!(!page.contains("<script"));
        assert!(page.contains("<td>&lt;script&gt;&quot;&amp;</td>"));
    }

    #[test]
    fn a_long_table_is_cut_and_says_so() {
        let html = table(&Table::new("Rows", 1_000_000).count("row", "Row", |row| row as u64));
        assert_eq!(html.matches("<tr>").count(), MAX_ROWS + 1);
        assert!(html.contains("The first 200 of 1,000,000 rows"));
    }
}
