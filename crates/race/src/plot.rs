//! Draws inference throughput as SVG.

use std::fmt;

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 400.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 48.0;
const BOTTOM: f64 = 344.0;
const LEGEND_SPACING: f64 = 22.0;
const MOST_GRID_LINES: f64 = 7.0;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow.
const COLOURS: [&str; 8] =
    ["#000000", "#e69f00", "#56b4e9", "#009e73", "#0072b2", "#d55e00", "#cc79a7", "#999999"];

pub(crate) struct Plot {
    /// Successive powers of ten, at least two.
    pub(crate) sizes: Vec<u64>,
    /// Each shape, with its millions of statements a second at each size.
    pub(crate) curves: Vec<(&'static str, Vec<f64>)>,
}

impl fmt::Display for Plot {
    fn fmt(&self, svg: &mut fmt::Formatter) -> fmt::Result {
        let highest: f64 =
            self.curves.iter().flat_map(|(_, rates)| rates).copied().fold(1.0, f64::max);
        let step: f64 = grid_step(highest);
        let lines: f64 = (highest / step).ceil();
        let x = |place: usize| LEFT + (RIGHT - LEFT) * place as f64 / (self.sizes.len() - 1) as f64;
        let y = |rate: f64| BOTTOM - (BOTTOM - TOP) * rate / (lines * step);

        writeln!(
            svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">"#
        )?;
        writeln!(svg, r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#)?;
        text(svg, (LEFT, TOP - 20.0), "start", "Inference, in millions of statements a second")?;
        text(svg, ((LEFT + RIGHT) / 2.0, BOTTOM + 44.0), "middle", "statements in the program")?;
        for rate in (0..=lines as u32).map(|line| f64::from(line) * step) {
            writeln!(svg, r##"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="#ddd"/>"##, y(rate))?;
            text(svg, (LEFT - 10.0, y(rate) + 4.0), "end", &rate.to_string())?;
        }
        for (place, size) in self.sizes.iter().enumerate() {
            let power: String =
                format!(r#"10<tspan dy="-6" font-size="10">{}</tspan>"#, size.ilog10());
            text(svg, (x(place), BOTTOM + 22.0), "middle", &power)?;
        }
        for (index, (name, rates)) in self.curves.iter().enumerate() {
            let colour: &str = COLOURS[index % COLOURS.len()];
            let legend: f64 = TOP + LEGEND_SPACING * index as f64;
            write!(svg, r#"<path fill="none" stroke="{colour}" stroke-width="2" d="M"#)?;
            for (place, &rate) in rates.iter().enumerate() {
                write!(svg, "{:.1},{:.1} ", x(place), y(rate))?;
            }
            writeln!(svg, r#"M{},{legend}h24"/>"#, RIGHT + 28.0)?;
            text(svg, (RIGHT + 60.0, legend + 4.0), "start", name)?;
        }
        writeln!(svg, "</svg>")
    }
}

fn text(svg: &mut fmt::Formatter, (x, y): (f64, f64), anchor: &str, markup: &str) -> fmt::Result {
    writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{markup}</text>"#)
}

/// The least of 1, 2, 5, 10, 20 and so on that reaches `highest` in few lines.
fn grid_step(highest: f64) -> f64 {
    (0..)
        .flat_map(|exponent| [1.0, 2.0, 5.0].map(|factor| factor * 10_f64.powi(exponent)))
        .find(|step| step * MOST_GRID_LINES >= highest)
        .expect("the steps grow without end")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axis_starts_at_zero_and_ends_on_a_round_number() {
        let plot = Plot { sizes: vec![10, 100, 1000], curves: vec![("a", vec![0.0, 50.0, 90.0])] };
        let svg = plot.to_string();
        assert!(svg.contains("M64.0,344.0 312.0,196.0 560.0,77.6 "), "{svg}");
        assert!(svg.contains(">100</text>") && !svg.contains(">120</text>"));
    }
}
