//! What the heat map's colours stand for.

use super::{Segment, painted, spaced};
use crate::ui::platform::{Heat, Paint, Theme};

/// A sample of each band that the theme can tell from the one before, with its costs.
pub fn heat_legend(theme: Theme) -> Vec<Segment> {
    let mut bands: Vec<(Heat, f64)> = Heat::bands().collect();
    bands.dedup_by_key(|(heat, _)| theme.style(Paint::Heat(*heat)));
    let mut legend = vec![painted("bits a byte ", Paint::Label)];
    for (index, &(heat, start)) in bands.iter().enumerate() {
        let name = match bands.get(index + 1) {
            Some((_, end)) => format!("<{} ", end.to_string().trim_start_matches('0')),
            None => format!("{start}+"),
        };
        let shade = match theme {
            Theme::Monochrome => heat.shade().to_string(),
            Theme::Colour => " ".into(),
            Theme::Colour256 | Theme::TrueColour => String::new(),
        };
        legend.push(painted(shade + &name, Paint::Heat(heat)));
    }
    spaced(&legend)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_legend_names_the_bands_that_the_theme_has() {
        let text = |theme| heat_legend(theme).into_iter().map(|(text, _)| text).collect::<String>();
        assert_eq!(text(Theme::Monochrome), " bits a byte  <1 ░<4 ▒<8 ▓<12 █12+ ");
        assert_eq!(text(Theme::Colour), " bits a byte  <1  <4  <8  8+ ");
        assert_eq!(text(Theme::TrueColour), " bits a byte <.5 <1 <2 <4 <6 <8 <12 12+ ");
    }
}
