//! Forgiving search: words in any order, their beginnings, initials, and small typing errors.

/// A longer query is cut to this many characters.
const MAX_LETTERS: usize = 80;

/// What the user typed, in lower case.
pub(crate) struct Query {
    text: String,
    words: Vec<String>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// Whether `typed` is `word`, or its beginning, but for a typing error or two.
fn is_mistyped(typed: &str, word: &str) -> bool {
    let length = typed.chars().count();
    let allowed = if typed.chars().any(|letter| letter.is_numeric()) { 0 } else { (length / 4).min(2) };
    let is_near = |letters: usize| {
        let end = word.char_indices().nth(letters).map_or(word.len(), |(index, _)| index);
        strsim::osa_distance(typed, &word[..end]) <= allowed
    };
    allowed > 0
        && typed.chars().next() == word.chars().next()
        && [length, length + 1, length - 1].into_iter().any(is_near)
}

/// How well one typed word matches a text in lower case, from 0 for not at all to 100.
fn quality(typed: &str, text: &str) -> u32 {
    let of_word = |word: &str| match word {
        _ if word == typed => 100,
        _ if word.starts_with(typed) => 80,
        _ if typed.len() > 2 && word.contains(typed) => 45,
        _ if is_mistyped(typed, word) => 40,
        _ => 0,
    };
    let best = words(text).map(of_word).max().unwrap_or(0);
    let initials = || words(text).filter_map(|word| word.chars().next()).collect::<String>();
    let joined = || words(text).collect::<String>();
    if best == 0 && typed.len() > 1 && (initials().starts_with(typed) || joined().starts_with(typed)) {
        35
    } else {
        best
    }
}

impl Query {
    pub(crate) fn new(text: &str) -> Self {
        let text = text.chars().take(MAX_LETTERS).collect::<String>().to_lowercase();
        Self { words: words(&text).map(Into::into).collect(), text }
    }

    pub(crate) fn text(&self) -> &str {
        self.text.trim()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Higher is better; none unless every word is found. The title counts most, and the help least.
    pub(crate) fn score(&self, title: &str, context: &str, help: &str) -> Option<u32> {
        let [title, context, help] = [title, context, help].map(str::to_lowercase);
        let mut total = 0;
        for typed in &self.words {
            let in_help = || typed.len() > 2 && words(&help).any(|word| word.starts_with(typed.as_str()));
            let best = (10 * quality(typed, &title)).max(6 * quality(typed, &context));
            total += Some(best).filter(|&best| best > 0).or_else(|| in_help().then_some(150))?;
        }
        // A title with no further words comes before one that only contains those typed.
        let further =
            words(&title).filter(|word| !self.words.iter().any(|typed| word.starts_with(typed.as_str()))).count();
        Some(total + 50 - 10 * further.min(5) as u32)
    }

    /// How well some of the words match `text`; 0 if none does.
    pub(crate) fn partial_score(&self, text: &str) -> u32 {
        let text = text.to_lowercase();
        self.words.iter().map(|typed| quality(typed, &text)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::Query;

    #[test]
    fn the_intended_title_scores_best() {
        let titles =
            ["Save as…", "Save", "Pin as baseline", "Bandwidth", "Cool-down", "Zoom in", "São Paulo", "host12"];
        for (typed, wanted) in [
            ("save", Some("Save")),
            ("as SAVE", Some("Save as…")),
            ("base", Some("Pin as baseline")),
            ("pab", Some("Pin as baseline")),
            ("bandwith", Some("Bandwidth")),
            ("bnadw", Some("Bandwidth")),
            ("width", Some("Bandwidth")),
            ("cooldown", Some("Cool-down")),
            ("são", Some("São Paulo")),
            ("host13", None),
            ("zoom sideways", None),
        ] {
            let scores = titles.iter().filter_map(|&title| Some((Query::new(typed).score(title, "", "")?, title)));
            assert_eq!(scores.max().map(|it| it.1), wanted, "{typed}");
        }
    }
}
